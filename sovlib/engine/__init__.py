"""What runs under ``simulate``: the random stream, the starts and the two backends."""
