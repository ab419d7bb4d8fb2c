"""binder/links.py, run on a copy of the project by a Python that has no sovlib."""

import json
import re
import shlex
import sys

import pytest
import yaml
from helpers import NOTEBOOKS, TOP, cells, contents, run

from sovlib._support import files

LINKS = [sys.executable, "-I", "-S", "binder/links.py"]
COLAB = "https://colab.research.google.com/github"
OURS = [path.relative_to(TOP) for path in NOTEBOOKS]


def address_line(path):
    (install,) = (cell for cell in cells(path) if cell["id"] == "install")
    (line,) = (line for line in install["source"] if line.startswith("address = "))
    return line


@pytest.fixture
def top(tmp_path):
    """What the script needs, as it was before anyone ran it, and a notebook of a reader's."""
    for name in "binder/links.py", "sovlib/_support/files.py", "README.md":
        files.write(tmp_path / name, (TOP / name).read_bytes())
    for path in OURS:
        old = json.dumps(address_line(TOP / path)).encode()
        blank = json.dumps('address = ""\n').encode()
        files.write(tmp_path / path, (TOP / path).read_bytes().replace(old, blank))
    (tmp_path / "notebooks/05_my_answers.ipynb").touch()
    return tmp_path


def readme(top):
    return (top / "README.md").read_text(encoding="utf-8")


def site_link(text):
    return re.search(r"<!-- site -->.*<!-- /site -->", text)[0]


def addresses(top):
    """The values that the notebooks give to their address."""
    found = set()
    for path in OURS:
        exec(address_line(top / path), variables := {})
        found.add(variables["address"])
    return found


def test_the_links_come_from_a_name_or_the_remote(top):
    original = readme(top)
    run(["git", "init"], top)
    assert "OWNER/REPO" in run(LINKS, top, status=1)
    assert "OWNER/REPO" in run([*LINKS, "no spaces/allowed"], top, status=1)
    assert readme(top) == original

    run([*LINKS, "first/one", "--ref", "v/1"], top)
    assert "/v2/gh/first/one/v%2F1?urlpath=lab/tree/notebooks/00_start_here.ipynb" in readme(top)
    assert f"{COLAB}/first/one/blob/v%2F1/notebooks/00_start_here.ipynb" in readme(top)
    assert addresses(top) == {"git+https://github.com/first/one.git@v/1"}

    run(["git", "remote", "add", "origin", "git@github.com:OWNER/REPO.git"], top)
    run(LINKS, top)
    assert readme(top).count("/v2/gh/OWNER/REPO/HEAD?") == 9
    assert readme(top).count(f"{COLAB}/OWNER/REPO/blob/HEAD/notebooks/") == 9
    assert "Open in Colab" in readme(top) and "first/one" not in readme(top)
    rest = original.split("<!-- /binder -->")[1]
    assert readme(top).endswith(rest.replace(site_link(original), site_link(readme(top))))
    assert addresses(top) == {"git+https://github.com/OWNER/REPO.git"}


def test_one_line_of_each_notebook_changes_and_a_second_run_changes_nothing(top):
    before = contents(top)
    run([*LINKS, "OWNER/REPO"], top)
    after = contents(top)
    assert {path for path in after if after[path] != before[path]} == {
        *OURS,
        (top / "README.md").relative_to(top),
    }
    for path in OURS:
        pairs = zip(before[path].split(b"\n"), after[path].split(b"\n"), strict=True)
        assert sum(old != new for old, new in pairs) == 1
    run([*LINKS, "OWNER/REPO"], top)
    assert contents(top) == after


def test_for_the_site_colab_is_offered_only_if_the_notebooks_had_an_address(top):
    workflow = (TOP / ".github/workflows/pages.yml").read_text(encoding="utf-8")
    assert "links.py --readme-only" in workflow
    run([*LINKS, "--readme-only", "OWNER/REPO"], top)
    assert "/v2/gh/OWNER/REPO/" in readme(top) and COLAB not in readme(top)
    assert addresses(top) == {""}

    run([*LINKS, "OWNER/REPO"], top)
    published = contents(top)
    run([*LINKS, "--readme-only", "OWNER/REPO"], top)
    assert contents(top) == published


@pytest.mark.skipif(sys.platform == "win32", reason="the workflow runs on Linux")
@pytest.mark.parametrize(("repository", "ref"), [("OWNER/REPO", "v2"), ("FORK/REPO", "HEAD")])
def test_the_pages_workflow_keeps_links_to_a_release_except_in_a_fork(top, repository, ref):
    workflow = yaml.safe_load((TOP / ".github/workflows/pages.yml").read_bytes())
    commands = [step.get("run", "") for step in workflow["jobs"]["build"]["steps"]]
    (command,) = (each for each in commands if "links.py" in each)
    command = command.replace("python", shlex.quote(sys.executable))
    run([*LINKS, "OWNER/REPO", "--ref", "v2"], top)
    run(["sh", "-c", command], top, {"GITHUB_REPOSITORY": repository})
    assert set(re.findall(r"/v2/gh/(.*?)\?", readme(top))) == {f"{repository}/{ref}"}


@pytest.mark.parametrize(
    ("words", "site"),
    [
        (["Owner/My.Repo", "--ref", "v1"], "https://owner.github.io/My.Repo/"),
        (["Owner/Repo", "--readme-only"], "https://owner.github.io/Repo/"),
        (["Owner/Owner.github.io"], "https://owner.github.io/"),
        (["Owner/other.github.io"], "https://owner.github.io/other.github.io/"),
    ],
)
def test_reading_without_installing_leads_to_the_site(top, words, site):
    label = site_link(readme(top)).partition("(")[0]
    run([*LINKS, "first/one"], top)
    run([*LINKS, *words], top)
    assert site_link(readme(top)) == f"{label}({site})<!-- /site -->"


@pytest.mark.parametrize("mark", ["<!-- /site -->", "<!-- /binder -->"])
def test_a_mark_that_the_readme_has_lost_is_named_and_nothing_is_written(top, mark):
    (top / "README.md").write_text(readme(top).replace(mark, ""), encoding="utf-8")
    before = contents(top)
    assert mark in run([*LINKS, "OWNER/REPO"], top, status=1)
    assert contents(top) == before


def test_a_notebook_that_has_lost_the_line_is_named_and_nothing_is_written(top):
    last = top / OURS[-1]
    last.write_bytes(last.read_bytes().replace(b'"address = ', b'"place = '))
    before = contents(top)
    assert last.name in run([*LINKS, "OWNER/REPO"], top, status=1)
    assert contents(top) == before


@pytest.mark.parametrize("length", [55, 56, 100])  # the line just fits, just does not, or is huge
def test_ruff_accepts_an_address_of_any_length(top, length):
    run([*LINKS, f"OWNER/{'r' * length}"], top)
    assert addresses(top) == {f"git+https://github.com/OWNER/{'r' * length}.git"}
    for check in ["check"], ["format", "--check"]:
        ruff = [sys.executable, "-m", "ruff", *check, "--no-cache", "--config=pyproject.toml"]
        run([*ruff, top / OURS[5]], TOP)


def test_what_cannot_be_on_github_is_refused_and_nothing_is_written(top):
    before = contents(top)
    assert "must be OWNER/REPO" in run([*LINKS, "a/.."], top, status=1)
    for ref in "", "v1 0":
        assert "cannot name a branch" in run([*LINKS, "a/b", "--ref", ref], top, status=2)
    assert contents(top) == before
