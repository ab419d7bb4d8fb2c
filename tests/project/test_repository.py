"""What the committed files promise. nbval, not this file, checks the notebooks' numbers."""

import re
import sys
import tomllib

import yaml
from helpers import TOP, run

import sovlib


def test_pins_environment_and_package_agree():
    pins = [line for line in (TOP / "requirements.txt").read_text().splitlines() if line[0] != "#"]
    assert all(re.fullmatch(r"[\w-]+==[\w.]+( ; .*)?", line) for line in pins)
    environment = yaml.safe_load((TOP / "binder/environment.yml").read_text())
    python, pip, packages = environment["dependencies"]
    assert (python, pip) == ("python=3.11", "pip")
    assert {pin.split("==")[0] for pin in set(packages["pip"]) - set(pins)} == {"notebook"}
    needed = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {line.split(">=")[0] for line in needed} <= {
        pin.split("==")[0] for pin in packages["pip"]
    }
    assert not [path for path in (TOP / "binder").iterdir() if path.is_symlink()]  # lost in a zip


def test_condas_environment_is_binders_with_the_project_and_all_the_pins():
    expected = yaml.safe_load((TOP / "binder/environment.yml").read_text())
    expected["dependencies"][-1]["pip"] += ["-c requirements.txt", "-e ."]
    assert yaml.safe_load((TOP / "environment.yml").read_text()) == expected


def test_importing_sovlib_loads_nothing_heavy():
    loaded = run([sys.executable, "-c", "import sys, sovlib; print(*sys.modules)"], TOP).split()
    assert not {"matplotlib", "IPython", "ipywidgets", "numba", "mpmath"} & set(loaded)
    assert not [name for name in loaded if name.startswith(("sovlib.compare", "sovlib.cli"))]


def test_completion_offers_every_public_name_and_loads_none():
    code = "import sys, sovlib; print(*dir(sovlib), *sys.modules)"
    words = set(run([sys.executable, "-c", code], TOP).split())
    assert {*sovlib.__all__, "compare", "machine"} <= words
    assert "sovlib.compare" not in words


def test_the_citation_names_the_paper_where_zenodo_reads_and_has_this_version():
    citation = yaml.safe_load((TOP / "CITATION.cff").read_text(encoding="utf-8"))
    paper = citation["preferred-citation"]
    (number,) = (each["value"] for each in paper["identifiers"])
    assert all(paper["title"] in citation[key] for key in ("title", "abstract"))
    assert all(number in citation[key] for key in ("title", "abstract", "keywords"))
    assert citation["version"] == sovlib.__version__
    assert paper["year"] == 2000 + int(number.removeprefix("arXiv:")[:2])


def test_only_the_weekly_job_follows_the_latest_ubuntu():
    workflows = (TOP / ".github/workflows").iterdir()
    following = [path.name for path in workflows if "ubuntu-latest" in path.read_text()]
    assert following == ["newest.yml"]
