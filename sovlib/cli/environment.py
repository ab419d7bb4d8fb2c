"""The environment variables that the commands give to their kernels and terminals."""

import os
import site
import sys
import sysconfig
from pathlib import Path

from .._support import files


def for_kernel() -> dict[str, str]:
    """Variables that give a kernel inline figures and this sovlib, whatever the user has set."""
    variables = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    checkout = files.own_checkout()
    if checkout:  # The interpreter may have another checkout installed.
        variables["PYTHONPATH"] = prepended("PYTHONPATH", str(checkout))
    return variables


def for_shell() -> dict[str, str]:
    """Variables with which a shell finds this interpreter's python, pip and sovlib first.

    A command can be started without activating its environment, as ``make lab`` does. In that
    case ``!pip install`` in a cell would otherwise install into some other Python.
    """
    # These two folders are the same on Linux and macOS. On Windows, unless the environment is a
    # venv, python.exe lies one level above the Scripts folder.
    folders = [os.path.dirname(sys.executable), sysconfig.get_path("scripts")]
    if site.ENABLE_USER_SITE and Path(site.getusersitepackages()).is_dir():
        folders.append(sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")))
    distinct = dict.fromkeys(folders)
    return {"PATH": os.pathsep.join([*distinct, *os.get_exec_path()])}


def prepended(variable: str, folder: str) -> str:
    """The search path in an environment variable, with one more folder at its front."""
    present = os.environ.get(variable)
    if present:
        return folder + os.pathsep + present
    return folder
