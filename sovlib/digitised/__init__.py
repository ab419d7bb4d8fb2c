"""Lays points that a reader has digitised from the printed paper over our curves."""
