"""How many cores and how much memory this process may really use."""

from ._support.machine import (
    require_memory,  # noqa: F401  (earlier releases had it here)
    usable_cores,
    usable_memory,
)

__all__ = ["usable_cores", "usable_memory"]
