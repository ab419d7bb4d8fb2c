"""``make record``: store what the release that is checked out promises, for the tests to hold.

The record is one zip file in tests/reference, whose README describes the contents.
"""

import csv
import inspect
import io
import json
import os
import pickle
import pkgutil
import re
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

import sovlib
from sovlib import claims, compare, show, theory
from sovlib._support import files
from sovlib.cli import cells, notebooks
from sovlib.cli.copies import copy_notebooks
from sovlib.compare.series import Series
from sovlib.ov import tabulate

TOP = Path(__file__).resolve().parent.parent
RELEASE = re.sub(r"^(\d+\.\d+)\.0$", r"\1", sovlib.__version__)
RECORD = TOP / "tests" / "reference" / f"released_{RELEASE}.zip"
NOTEBOOKS = [TOP / "notebooks" / name for name in files.NOTEBOOKS]


def command(words: str, **options: Any) -> Any:
    """Run a ``sovlib`` command in the current folder."""
    return subprocess.run([sys.executable, "-m", "sovlib", *words.split()], check=True, **options)


def modules() -> list[str]:
    found = (each.name for each in pkgutil.walk_packages(sovlib.__path__, "sovlib."))
    return ["sovlib", *(name for name in found if name != "sovlib.__main__")]


def public_things() -> Iterator[tuple[str, Any]]:
    """What is in an ``__all__``, and whatever a notebook takes from `sovlib.lessons`."""
    for module in map(import_module, modules()):
        for name in getattr(module, "__all__", []):
            yield f"{module.__name__}:{name}", getattr(module, name)
    code = "\n".join(cell.source for path in NOTEBOOKS for cell in cells.code(cells.load(path)))
    for lesson, name in re.findall(r"\blessons\.(\w+)\.(\w+)", code):
        module = import_module(f"sovlib.lessons.{lesson}")
        yield f"{module.__name__}:{name}", getattr(module, name)


def arguments(thing: Any) -> list[str] | None:
    """The names of a function's or a class's arguments, or None if it is neither."""
    try:
        return list(inspect.signature(thing).parameters)
    except (TypeError, ValueError):
        return None


def signatures() -> dict[str, list[str] | None]:
    found = {}
    for place, thing in public_things():
        found[place] = arguments(thing)
        if inspect.isclass(thing):
            found[f"{thing.__module__}:{thing.__name__}"] = found[place]  # where a pickle looks
            for name, member in vars(thing).items():
                if not name.startswith("_") and (
                    inspect.isfunction(member) or isinstance(member, property)
                ):
                    found[f"{place}.{name}"] = arguments(member)
    return dict(sorted(found.items()))


def flags() -> dict[str, list[str]]:
    """Each command's options, as its help lists them."""
    found = {}
    overview = command("--help", capture_output=True, text=True).stdout
    for name in re.findall(r"\{([\w,]+)\}", overview)[0].split(","):
        text = command(f"{name} --help", capture_output=True, text=True).stdout
        found[name] = sorted(set(re.findall(r"(?:^  |, )(--?[a-z][a-z-]*)", text, re.MULTILINE)))
    return found


def columns(*folders: Path) -> dict[str, list[str]]:
    """The first columns of each CSV file. Fig. 2 goes on with one for each vehicle."""
    found = {}
    for path in (path for folder in folders for path in sorted(folder.glob("*.csv"))):
        with path.open(encoding="utf-8") as file:
            found[path.stem] = next(csv.reader(file))[:8]
    return found


def comparisons() -> dict[int, compare.Comparison]:
    """For each figure that can be compared, the comparison of some points on the paper's curve."""
    a, density, t = np.arange(2, 10) / 10, np.linspace(0.35, 0.55, 8), np.arange(0, 4000, 200)
    curves = {
        3: (density, theory.jam_flux(0.8, density)),
        4: (t, np.interp(t, [0, 400], [0.334, theory.jam_flux(0.2, 0.334)])),
        6: (a, theory.max_density(a)),
        8: (a, theory.critical_density(a)),
    }
    found = {}
    for figure, curve in curves.items():
        np.savetxt("theirs.csv", np.transpose(curve), "%.4f", ",", header="x,theirs", comments="")
        found[figure] = compare.compare(figure, [Path("theirs.csv")])
    return found


def results() -> dict[str, Any]:
    """One of each kind of result. tests/project/test_released.py repeats these calls."""
    run = sovlib.simulate(60, 24, 0.5, 30, seed=3, record=True)
    stream = sovlib.Stream(5)
    stream.random(7)
    evidence = claims.Evidence("mine", "Sec. 1", "It holds.")
    evidence.add_trials(np.ones(100))
    evidence.control("A rival.").add_trials(np.zeros(100))
    rival = {"on": "a rival", "paper": [0.3, 0.5]}
    claim = claims.claim("mine", "Sec. 1", "It holds.", [0.1, 0.2], [0.1, 0.2], control=rival)
    verdicts = show.Verdicts("mine", "output")
    verdicts.add(claim)
    a = np.arange(2, 10) / 10
    points = np.column_stack([a, theory.critical_density(a)])
    return {
        "run": run,
        "state": run.state,
        "smooth_run": sovlib.simulate(60, 24, 0.5, 30, sovlib.tanh_ov(2, 0.5), seed=3, record=True),
        "trajectory": sovlib.simulate_scheme(
            lambda w, *_: w, [0.25, 0.75], 60, 24, 30, seed=3, record=True
        ),
        "stream": stream,
        "step_ov": sovlib.step_ov(3),
        "tanh_ov": sovlib.tanh_ov(2, 0.5),
        "table_ov": tabulate(lambda headway: np.minimum(headway / 4, 1), 60),
        "diagram": sovlib.fundamental_diagram(
            0.5, [0.4, 0.6], 100, steps=100, burn_in=50, replicas=2
        ),
        "jam_line": sovlib.measure_jam_line(0.5, 200, 500, 500, replicas=2),
        "jam_lines": sovlib.measure_jam_lines([0.5], 200, 500, 500, replicas=2),
        "reading": sovlib.measure_first_decline(0.5, 60, 100, sweeps=2),
        "released": sovlib.experiments.release_pairs([0.5], 10, 2, seed=0)[0, 0.5],
        "evidence": evidence,
        "claim": claim,
        "verdicts": verdicts,
        "series": Series("theirs", "theirs.csv", points, list(range(2, 10))),
    }


def without_wording(value: Any, key: str = "") -> Any:
    """Claims with all their keys, numbers, ids and verdicts, but with every other text emptied."""
    if isinstance(value, dict):
        return {name: without_wording(each, name) for name, each in value.items()}
    if isinstance(value, list):
        return [without_wording(each) for each in value]
    return "" if isinstance(value, str) and key not in ("id", "verdict") else value


def without_pictures(notebook: bytes) -> bytes:
    """They would be nine tenths of the record."""
    content = json.loads(notebook)
    for cell in content["cells"]:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("image/png", None)
    return json.dumps(content, indent=1).encode()


def users_folders() -> Iterator[tuple[str, bytes]]:
    """The files of three folders that the commands make for a user."""
    copy_notebooks(Path("copies"))
    command("figures 5 -p a 0.3 --notebooks --out executed")
    command("figures 1 --width 8.6cm --format svg,eps --out figures")
    command("figures 5 -p a 0.3 --out figures")
    for folder in "copies", "executed", "figures":
        for path in filter(Path.is_file, sorted(Path(folder).rglob("*"))):
            data = path.read_bytes()
            yield path.as_posix(), without_pictures(data) if path.suffix == ".ipynb" else data


def contents() -> Iterator[tuple[str, bytes | str]]:
    """Each file of the record. This writes in the current folder."""
    yield "modules.txt", "\n".join(modules())
    for path in NOTEBOOKS:
        code = cells.code(cells.load(path))
        sources = [{"source": cell.source, "tags": cells.tags(cell)} for cell in code]
        yield f"{path.stem}.json", json.dumps(sources)
    compared = comparisons()
    with redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        made = results()  # whose rings are too small for a straight jam line
    for name, result in (made | {"comparison": compared[8]}).items():
        yield f"{name}.pickle", pickle.dumps(result)
    yield from users_folders()

    command("report --out report")
    judged = json.loads(Path("report/claims.json").read_bytes())
    yield "claims/claims.json", json.dumps(without_wording(judged))
    promised = {
        "ids": [claim["id"] for claim in judged],
        "keys": list(judged[0]),
        "point_keys": list(judged[0]["points"][0]),
        "columns": columns(Path("report/figures"), Path("report")),
        "signatures": signatures(),
        "flags": flags(),
        "parameters": {path.stem: list(notebooks.defaults(path)) for path in NOTEBOOKS},
        "compare_keys": {figure: list(each.series[0]) for figure, each in compared.items()},
    }
    yield "names/format.json", json.dumps(promised, indent=1)


def main() -> None:
    if RECORD.exists():
        sys.exit(
            f"{os.path.relpath(RECORD)} exists, and a record is never replaced. If this is a new "
            "release, first raise the version in sovlib/__init__.py and CITATION.cff."
        )
    packed = io.BytesIO()
    with (
        tempfile.TemporaryDirectory(prefix="sovlib-") as scratch,
        chdir(scratch),
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, data in contents():
            archive.writestr(f"{RELEASE}/{name}", data)
    files.write(RECORD, packed.getvalue())
    print(f"Release {RELEASE} is recorded in {os.path.relpath(RECORD)}. Commit that file.")


if __name__ == "__main__":
    main()
