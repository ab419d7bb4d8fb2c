"""Plumbing that knows nothing about traffic."""

from .check import Floats, Ints
from .machine import require_memory, usable_cores, usable_memory

__all__ = ["Floats", "Ints", "require_memory", "usable_cores", "usable_memory"]
