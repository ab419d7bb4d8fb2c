"""What a notebook needs besides pictures and claims."""
