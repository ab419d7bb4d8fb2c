"""The ``sovlib`` command."""

import argparse
import io
import os
import shlex
import signal
import sys
from collections.abc import Sequence

from . import arguments, provenance
from .notebooks import UsageError
from .runner import RunError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, or 1 if it failed, 2 if refused and 130 if interrupted."""
    _set_up_process()
    words = sys.argv[1:] if argv is None else argv
    options = arguments.parse(words)
    provenance.begin(shlex.join(["sovlib", *words]))
    # A request to terminate is treated like Ctrl-C, so that the kernels are stopped too.
    earlier_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _run(options)
    except UsageError as error:
        print(f"sovlib: {error}", file=sys.stderr)
        return 2
    except (RunError, OSError) as error:
        print(f"sovlib: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as interruption:
        print(f"sovlib: {str(interruption) or 'interrupted'}", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)
    return 0


def _run(options: argparse.Namespace) -> None:
    """Import only the chosen command, because every kernel imports this package too."""
    if options.command == "figures":
        from . import figure_differences, figures, page_options

        page = page_options.read(options.width, options.dpi, options.formats, options.heading)
        if options.check:
            figure_differences.figures(options.names, options.out, options.typed, page)
        else:
            figures.regenerate(options.names, options.out, options.typed, options.notebooks, page)
    elif options.command == "report":
        from . import report

        report.write(options.out, options.seed, options.thorough, options.typed)
    elif options.command == "compare":
        from . import compare

        compare.write(options.name, options.paths, options.out, options.precision, options.a)
    elif options.command == "lab":
        from . import lab

        lab.launch(options.folder, options.for_jupyter)
    else:
        from . import figures

        figures.refresh(options.names)


def _set_up_process() -> None:
    """Settings for the command's own process. Importing sovlib makes none of them."""
    # A console that lacks a letter must not stop the command. And a pipe would hold back the
    # output, so that the errors overtook it, unless each line is sent at once.
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # or older ipykernels warn
    # Refuse the import of jsonschema's optional checker of web addresses. No notebook format uses
    # it, and loading it takes over a second and 16 MB.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
