"""``sovlib lab``: JupyterLab, on notebooks that the user may edit."""

import os
import shutil
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .._support import files
from . import environment
from .copies import copy_notebooks
from .notebooks import UsageError, confirm_checkout

COPIES = "sovlib-notebooks"
# Jupyter's question about its news would cover the first page.
NO_NEWS = b'{"disabledExtensions": {"@jupyterlab/apputils-extension:announcements": true}}'


def launch(folder: Path | None, options: Sequence[str]) -> None:
    """Serve the folder, starting at the first notebook, until the user stops the server."""
    try:
        from jupyterlab.labapp import LabApp
    except ImportError:
        raise UsageError(
            "JupyterLab is not installed. Run `make lab`, or `pip install jupyterlab`."
        ) from None

    confirm_checkout(rewriting=False)
    folder = (folder or _default_folder()).resolve()
    if folder.name == "notebooks" and files.is_checkout(folder.parent):
        print(f"Opening the originals in {folder}. What you save there changes the repository.")
    else:
        copy_notebooks(folder)
    os.chdir(folder)
    os.environ.update(environment.for_shell())  # Kernels and terminals inherit it from the server.
    with tempfile.TemporaryDirectory(prefix="sovlib-") as settings:
        _install_settings(Path(settings))
        _serve(LabApp, [f"--LabApp.default_url=/lab/tree/{files.START}", *options])


def _serve(app: Any, arguments: list[str]) -> None:
    """Run JupyterLab until the user stops it."""
    # launch_instance passes no keywords on to the server, so the default goes in where the server
    # is made. Unlike an option on the command line, it gives way to the user's configuration.
    app.make_serverapp = partial(app.make_serverapp, terminado_settings=_terminal_defaults())
    app.launch_instance(arguments)


def _default_folder() -> Path:
    """Copies that are here already come first. Otherwise a checkout keeps them at its top."""
    here = Path.cwd()
    checkout = files.checkout_around(here)
    if checkout is None or (here / COPIES).exists():
        return here / COPIES
    return checkout / COPIES


def _install_settings(folder: Path) -> None:
    """Write our kernel and page settings in ``folder``, and make Jupyter look there first."""
    from ipykernel.kernelspec import write_kernel_spec

    files.write(folder / "labconfig" / "page_config.json", NO_NEWS)
    write_kernel_spec(folder / "kernels" / "python3", {"env": environment.for_kernel()})
    for variable in "JUPYTER_PATH", "JUPYTER_CONFIG_PATH":
        os.environ[variable] = environment.prepended(variable, str(folder))


def _terminal_defaults() -> dict[str, Any]:
    """Name the user's shell, unless their own Jupyter configuration names another.

    If none is named and the server's output is redirected, Jupyter starts a login shell. On many
    systems that resets PATH, and the terminal would lose this environment.
    """
    if os.name == "nt":
        return {}
    return {"shell_command": [os.environ.get("SHELL") or shutil.which("sh")]}
