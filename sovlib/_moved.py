"""Keeps the released import path of every module that has moved, as the same object."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "sovlib._jit": "sovlib._support.jit",
    "sovlib._validate": "sovlib._support.check",
    "sovlib.cli.check": "sovlib.cli.figure_differences",
    "sovlib.cli.inside": "sovlib.cli.kernel_setup",
    "sovlib.compare.project": "sovlib.compare.webplotdigitizer",
    "sovlib.digitised": "sovlib.compare",
    "sovlib.digitised.axes": "sovlib.compare.axes",
    "sovlib.digitised.decay": "sovlib.compare.decay",
    "sovlib.digitised.match": "sovlib.compare.match",
    "sovlib.digitised.read": "sovlib.compare.read",
    "sovlib.digitised.split": "sovlib.compare.split",
    "sovlib.digitised.table": "sovlib.compare.table",
    "sovlib.explore.live.pictured": "sovlib.explore.live.choose_still",
    "sovlib.files": "sovlib._support.files",
    "sovlib.intervals": "sovlib.claims.intervals",
    "sovlib.lessons._first_decline": "sovlib.lessons._former_readings",
    "sovlib.openroad.rules": "sovlib.openroad.histories",
    "sovlib.parallel": "sovlib._support.parallel",
    "sovlib.parameters": "sovlib.notebook.parameters",
    "sovlib.progress": "sovlib._support.progress",
    "sovlib.show.overlay": "sovlib.compare.overlay",
    "sovlib.wording": "sovlib.claims.wording",
}


class _Forwarder:
    """An import hook that answers an old path with the new module, loaded on demand."""

    def find_spec(self: Any, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own empty module will do, since `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


# The hook goes first, or Python would load a second copy of a moved package's modules.
sys.meta_path.insert(0, _Forwarder())
