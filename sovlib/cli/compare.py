"""``sovlib compare``: digitised points over our curves."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .._support import files
from ..compare import PRECISION, Comparison, compare, in_folder
from . import notebooks
from .figures import require_writable
from .notebooks import UsageError


def write(
    name: str, paths: Sequence[Path], out: Path, precision: str | None, a: str | None
) -> None:
    """Print a sentence for each series, and write figN_compare.pdf, .png and .json in ``out``."""
    (notebook,) = notebooks.select([name], notebooks.figure_notebooks(), "figure")
    fraction = PRECISION
    if precision is not None:
        fraction = notebooks.parse(precision, PRECISION, "--precision")
    sensitivities = None
    if a is not None:
        sensitivities = notebooks.parse(a, [0.2], "--a")
    with _plain_messages():
        result = compare(int(notebooks.short_name(notebook)), paths, fraction, sensitivities)
    print(result)
    require_writable(out)
    files.write_all((out / name, data) for name, data in result.files.items())
    print(f"The picture and the numbers are in {out}")


def published() -> list[Comparison]:
    """The comparisons with figures/published: the one here if there is one, or else sovlib's."""
    folder = Path("figures", "published")
    if not folder.is_dir():
        folder = files.shipped("figures") / "published"
    with _plain_messages():
        return in_folder(folder)


@contextmanager
def _plain_messages() -> Iterator[None]:
    """Report faults in a user's file as refusals and notes, with no traceback into our code."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            yield
        except ValueError as error:
            raise UsageError(str(error)) from None
        except OSError as error:
            raise UsageError(f"cannot read {error.filename}: {error.strerror}") from None
        finally:  # a note may explain the refusal
            for warning in caught:
                notebooks.note(str(warning.message))
