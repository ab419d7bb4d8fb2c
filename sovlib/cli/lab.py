"""``sovlib lab``: JupyterLab, on notebooks that the user may edit."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .._support import files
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
        raise UsageError("JupyterLab is missing: run `make lab`, or pip install it") from None
    from ipykernel.kernelspec import write_kernel_spec

    from .kernel import environment

    confirm_checkout(rewriting=False)
    home = Path.cwd() if Path(COPIES).exists() else files.checkout_around(Path.cwd()) or Path.cwd()
    folder = (folder or home / COPIES).resolve()
    if folder.name == "notebooks" and files.is_checkout(folder.parent):
        print(f"Opening the originals in {folder}. What you save there changes the repository.")
    else:
        copy_notebooks(folder)
    os.chdir(folder)
    with tempfile.TemporaryDirectory(prefix="sovlib-") as settings:
        files.write(Path(settings, "labconfig", "page_config.json"), NO_NEWS)
        write_kernel_spec(Path(settings, "kernels", "python3"), {"env": environment()})
        for name in "JUPYTER_PATH", "JUPYTER_CONFIG_PATH":
            os.environ[name] = os.pathsep.join(filter(None, [settings, os.environ.get(name)]))
        LabApp.launch_instance([f"--LabApp.default_url=/lab/tree/{files.START}", *options])
