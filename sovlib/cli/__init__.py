"""The ``sovlib`` command."""

import argparse
import io
import os
import re
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from .. import __version__
from . import check, compare, figures, lab, report
from .notebooks import UsageError
from .runner import RunError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, or 1 if it failed, 2 if refused and 130 if interrupted."""
    _set_up_process()
    parser = _parser()
    options, extra = parser.parse_known_args(_rejoin_lists(sys.argv[1:] if argv is None else argv))
    arguments = vars(options)
    if arguments.pop("command") == "lab":
        arguments["options"] = extra
    elif extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")

    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)  # as for Ctrl-C
    try:
        arguments.pop("function")(**arguments)
    except (UsageError, RunError, OSError) as error:
        print(f"sovlib: {error}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt as where:
        print(f"sovlib: {str(where) or 'interrupted'}", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, on_terminate)
    return 0


def _set_up_process() -> None:
    """Settings for the command's own process. Importing sovlib makes none of them."""
    for stream in sys.stdout, sys.stderr:  # a console that lacks a letter must not stop the command
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # or older ipykernels warn
    # Refuse the import of jsonschema's optional checker of web addresses. No notebook format uses
    # it, and loading it takes over a second and 16 MB.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def _parser() -> argparse.ArgumentParser:
    """Each command names a function, which takes the command's arguments by name."""
    parser = argparse.ArgumentParser(
        prog="sovlib", description="Reproduce arXiv:0905.2793, on the SOV traffic model."
    )
    parser.add_argument("--version", action="version", version=f"sovlib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, function: Callable[..., None], summary: str) -> Callable[..., object]:
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.set_defaults(function=function)
        return own.add_argument

    parameter = {
        "dest": "typed",
        "nargs": 2,
        "action": "append",
        "default": [],
        "metavar": ("NAME", "VALUE"),
        "help": "set a notebook parameter, such as: -p steps 1e4 -p a 0.2,0.4",
    }
    add = command("figures", figures.regenerate, "regenerate figures as PDF, PNG and CSV")
    add("names", nargs="*", metavar="N", help="1 to 8 (default: all)")
    add("--out", type=Path, metavar="DIR", help="default: figures, or figures-custom with -p")
    add("-p", "--parameter", **parameter)
    only_compare = "only compare fresh figures with the committed ones; exit 1 if any differs"
    add("--check", dest="function", action="store_const", const=check.figures, help=only_compare)

    add = command("report", report.write, "check the claims; write report.html and claims.json")
    add("--out", type=Path, metavar="DIR", default="report", help="default: report")
    add("--seed", metavar="N", help="repeat on other random numbers (default: 0)")
    add("--thorough", action="store_true", help="25 times the runs, for a fifth of the errors")
    add("-p", "--parameter", **parameter)

    add = command("compare", compare.write, "lay points digitised from the paper over our curves")
    add("name", metavar="N", help="3, 4, 6 or 8")
    add("paths", nargs="+", type=Path, metavar="FILE", help="a digitiser's export")
    add("--out", type=Path, metavar="DIR", default="comparison", help="default: comparison")
    add("--precision", metavar="P", help="of a click, as a fraction of an axis (default: 0.003)")
    add("--a", "-a", help="Figs. 3 and 4: one a for all series, or a list (default: find it)")

    add = command("lab", lab.launch, "open the notebooks in JupyterLab, which gets other options")
    copies = "your copies (default: sovlib-notebooks), or notebooks to edit a checkout's own"
    add("--dir", dest="folder", type=Path, metavar="DIR", help=copies)

    add = command("refresh", figures.refresh, "in a checkout, store fresh outputs in the notebooks")
    add("names", nargs="*", metavar="NAME", help="such as 3 or A1 (default: all)")
    return parser


def _rejoin_lists(words: Sequence[str]) -> list[str]:
    """Undo the shell's splitting of an unquoted ``[0.2, 0.4]``."""
    joined: list[str] = []
    for word in words:
        after_option = len(joined) > 2 and joined[-3] in ("-p", "--parameter")
        if after_option and re.fullmatch(r"\[[^\]]*|.*,", joined[-1]) and not word.startswith("-"):
            joined[-1] += " " + word
        else:
            joined.append(word)
    return joined
