"""Plumbing that knows nothing about traffic."""

from types import ModuleType
from typing import Any

from numpy.typing import ArrayLike, NDArray

from .check import Floats, Ints
from .machine import require_memory, usable_cores, usable_memory


def public(names: dict[str, Any]) -> list[str]:
    """A package's ``__all__``: what its ``__init__`` has imported from its own modules."""
    offered = (name for name, x in names.items() if not isinstance(x, ModuleType))
    return sorted(name for name in offered if name[0] != "_")
