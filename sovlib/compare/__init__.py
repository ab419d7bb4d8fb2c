"""Lays points that a reader has digitised from the printed paper over our curves."""

from .comparison import MOST_SERIES, PRECISION, REFUSED, Comparison, compare, in_folder

__all__ = ["MOST_SERIES", "PRECISION", "REFUSED", "Comparison", "compare", "in_folder"]
