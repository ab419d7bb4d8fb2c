"""The ``sovlib`` command."""

import argparse
import io
import re
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from . import check, compare, figures, lab, report
from .notebooks import UsageError
from .runner import RunError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, or 1 if it failed, 2 if refused and 130 if interrupted."""
    for stream in sys.stdout, sys.stderr:  # a console that lacks a letter must not stop the command
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    options, extra = parser.parse_known_args(_rejoin_lists(sys.argv[1:] if argv is None else argv))
    if extra and options.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(extra)}")

    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)  # as for Ctrl-C
    try:
        match options.command:
            case "figures" if options.check:
                check.figures(options.figure, options.out, options.parameter)
            case "figures":
                figures.regenerate(options.figure, options.out, options.parameter)
            case "refresh":
                figures.refresh(options.notebook)
            case "report":
                report.write(options.out, options.seed, options.thorough, options.parameter)
            case "compare":
                compare.write(
                    options.figure, options.file, options.out, options.precision, options.a
                )
            case "lab":
                lab.launch(options.dir, extra)
    except (UsageError, RunError, OSError) as error:
        print(f"sovlib: {error}", file=sys.stderr)
        return getattr(error, "status", 1)
    except KeyboardInterrupt:
        print("sovlib: interrupted", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, on_terminate)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sovlib", description="Reproduce arXiv:0905.2793, on the SOV traffic model."
    )
    parser.add_argument("--version", action="version", version=f"sovlib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    figures = command("figures", "regenerate figures as PDF, PNG and CSV")
    figures.add_argument("figure", nargs="*", metavar="N", help="1 to 8 (default: all)")
    figures.add_argument(
        "--out", type=Path, metavar="DIR", help="default: figures, or figures-custom with -p"
    )
    figures.add_argument(
        "--check", action="store_true",
        help="only compare fresh figures with the committed ones; exit 1 if any differs",
    )  # fmt: skip
    report = command("report", "check the paper's claims; write report.html and claims.json")
    report.add_argument(
        "--out", type=Path, metavar="DIR", default=Path("report"), help="default: report"
    )
    report.add_argument("--seed", metavar="N", help="repeat on other random numbers (default: 0)")
    report.add_argument(
        "--thorough", action="store_true", help="25 times the runs, for a fifth of the errors"
    )
    for each in figures, report:
        each.add_argument(
            "-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
            help="set a notebook parameter, such as: -p steps 1e4 -p a 0.2,0.4",
        )  # fmt: skip
    overlay = command("compare", "lay points digitised from the paper over our curves")
    overlay.add_argument("figure", metavar="N", help="3, 4, 6 or 8")
    overlay.add_argument("file", nargs="+", type=Path, metavar="FILE", help="a digitiser's export")
    overlay.add_argument(
        "--out", type=Path, metavar="DIR", default=Path("comparison"), help="default: comparison"
    )
    overlay.add_argument(
        "--precision", metavar="P", help="of a click, as a fraction of an axis (default: 0.003)"
    )
    overlay.add_argument(
        "--a", "-a", metavar="A", help="Figs. 3 and 4: for all series, or a list (default: find it)"
    )
    lab = command("lab", "open the notebooks in JupyterLab, which gets any other options")
    lab.add_argument(
        "--dir", type=Path, metavar="DIR",
        help="the folder for your copies (default: sovlib-notebooks; in a checkout, notebooks)",
    )  # fmt: skip
    refresh = command("refresh", "in a checkout, rerun notebooks and store their outputs")
    refresh.add_argument(
        "notebook", nargs="*", metavar="NAME", help="such as 3 or A1 (default: all)"
    )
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
