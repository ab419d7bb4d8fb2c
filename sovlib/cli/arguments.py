"""The commands and their options, as they are typed."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__

PARAMETER_FLAGS = ("-p", "--parameter")
EXAMPLES = {
    "figures": "sovlib figures 6 8 -p a 0.2,0.4 --width 8.6cm",
    "report": "sovlib report --seed 7 -p a 0.2,0.4",
    "compare": "sovlib compare 3 left.csv right.csv --a 0.4",
    "lab": "sovlib lab --dir reading",
    "refresh": "sovlib refresh 3 A1",
}


class _Parser(argparse.ArgumentParser):
    """Ends each complaint about a command with an example of its right form."""

    def error(self, message: str, command: str = "") -> NoReturn:
        example = EXAMPLES.get(command or self.prog.split()[-1])
        if example:
            message += f"\nAdd --help for the options. A command has this form and order: {example}"
        super().error(message)


def parse(words: Sequence[str]) -> argparse.Namespace:
    """Read a command line. For ``lab``, the words that are left over go into ``for_jupyter``."""
    parser = _parser()
    options, unknown = parser.parse_known_args(_rejoin_lists(_split_assignments(words)))
    if options.command == "lab":
        options.for_jupyter = unknown
    elif unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}", options.command)
    return options


def _parser() -> _Parser:
    parser = _Parser(
        prog="sovlib", description="Reproduce arXiv:0905.2793, on the SOV traffic model."
    )
    parser.add_argument("--version", action="version", version=f"sovlib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    _define_figures(add_command("figures", "regenerate figures as PDF, PNG and CSV"))
    _define_report(add_command("report", "check the claims, and write report.html and claims.json"))
    _define_compare(add_command("compare", "lay points digitised from the paper over our curves"))
    _define_lab(add_command("lab", "open the notebooks in JupyterLab, passing other options to it"))
    _define_refresh(add_command("refresh", "store fresh outputs in the notebooks of a checkout"))
    return parser


def _define_figures(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="N", help="the figures to make, from 1 to 8 (default: all)"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the folder to write in (default: figures, or figures-custom if anything is changed)",
    )
    _define_parameter(parser)
    _define_page(parser)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--notebooks",
        action="store_true",
        help="run each figure's lesson and review in full, and save them beside it",
    )
    mode.add_argument(
        "--check",
        action="store_true",
        help="only compare fresh figures with the committed ones, and exit 1 if any differs",
    )


def _define_page(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a manuscript")
    group.add_argument(
        "--width", metavar="W", help="lay each figure out at a width, such as: --width 12cm"
    )
    group.add_argument(
        "--dpi", metavar="N", help="set the resolution of the PNG, such as: --dpi 600"
    )
    group.add_argument(
        "--format",
        dest="formats",
        action="append",
        default=[],
        metavar="F",
        help="make further formats, such as: --format svg,eps",
    )
    group.add_argument(
        "--no-heading",
        dest="heading",
        action="store_false",
        help="name the changed parameters only in the caption, and not in the picture",
    )


def _define_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        default="report",
        help="the folder to write in (default: report)",
    )
    parser.add_argument("--seed", metavar="N", help="use other random numbers (default: 0)")
    parser.add_argument(
        "--thorough",
        action="store_true",
        help="make 25 times as many runs, which divides the statistical errors by five",
    )
    _define_parameter(parser)


def _define_compare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="N", help="the figure: 3, 4, 6 or 8")
    parser.add_argument(
        "paths", nargs="+", type=Path, metavar="FILE", help="a file that a digitiser exported"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        default="comparison",
        help="the folder to write in (default: comparison)",
    )
    parser.add_argument(
        "--precision",
        metavar="P",
        help="the precision of a click, as a fraction of an axis (default: 0.003)",
    )
    parser.add_argument(
        "--a",
        "-a",
        help="for Figs. 3 and 4, one a for all series or a list (default: find it from the points)",
    )


def _define_lab(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dir",
        dest="folder",
        type=Path,
        metavar="DIR",
        help="the folder for your copies (default: sovlib-notebooks). "
        "In a checkout, give notebooks to edit the originals",
    )


def _define_refresh(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="the notebooks, such as 3 or A1 (default: all)"
    )


def _define_parameter(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        *PARAMETER_FLAGS,
        dest="typed",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a notebook parameter, such as: -p steps 1e4 -p a 0.2,0.4",
    )


def _split_assignments(words: Sequence[str]) -> list[str]:
    """Read ``-p a=0.3`` as ``-p a 0.3``."""
    split: list[str] = []
    for word in words:
        is_name = bool(split) and split[-1] in PARAMETER_FLAGS
        split += word.split("=", 1) if is_name else [word]
    return split


def _rejoin_lists(words: Sequence[str]) -> list[str]:
    """Undo the shell's splitting of an unquoted ``[0.2, 0.4]``."""
    joined: list[str] = []
    for word in words:
        follows_value = len(joined) > 2 and joined[-3] in PARAMETER_FLAGS
        if follows_value and _is_unfinished_list(joined[-1]) and not word.startswith("-"):
            joined[-1] += " " + word
        else:
            joined.append(word)
    return joined


def _is_unfinished_list(text: str) -> bool:
    """Whether the text has an open bracket, or ends with a comma."""
    return re.fullmatch(r"\[[^\]]*|.*,", text) is not None
