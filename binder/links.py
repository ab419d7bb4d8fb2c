"""Link README.md to Binder, Colab and the site, and write the address into the notebooks.

python binder/links.py                 # the address comes from the git remote "origin"
python binder/links.py OWNER/REPO      # or name the repository on GitHub
"""

import argparse
import json
import re
import runpy
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

TOP = Path(__file__).resolve().parent.parent
FILES = runpy.run_path(str(TOP / "sovlib/_support/files.py"))  # sovlib need not be installed
NOTEBOOKS = [TOP / "notebooks" / name for name in FILES["NOTEBOOKS"]]
README = TOP / "README.md"
BEGIN, END = "<!-- binder -->", "<!-- /binder -->"
SITE_LINK = re.compile(r"(<!-- site -->\[[^]]*\]\()[^)]*(\)<!-- /site -->)")
ADDRESS = re.compile(r"(?:(?:.*[@/])?github\.com[:/])?(\w[\w-]*/[\w.-]+?)(?:\.git)?/?")
COLAB = "https://colab.research.google.com"
NO_ADDRESS = 'address = ""'
STORED_LINE = re.compile(rb'"address = \\".*?\\n"')
LINE_LENGTH = 100  # as in pyproject.toml


def repository(given: str | None) -> str:
    """OWNER/REPO, from the argument or from the remote."""
    address = given
    if address is None:
        command = ["git", "-C", str(TOP), "remote", "get-url", "origin"]
        address = subprocess.run(command, capture_output=True, text=True).stdout.strip()
        if "github.com" not in address:
            sys.exit("there is no git remote 'origin' on GitHub: name the repository as OWNER/REPO")
    match = ADDRESS.fullmatch(address)
    if not match or match[1].endswith(("/.", "/..")):
        sys.exit("the repository must be OWNER/REPO, or its address on GitHub")
    return match[1]


def git_ref(given: str) -> str:
    """A branch, tag or commit. Git allows no spaces in its name, and none of a few signs."""
    if not re.fullmatch(r"[^\s~^:?*\[\\]+", given):
        raise argparse.ArgumentTypeError(f"{given!a} cannot name a branch, tag or commit")
    return given


def launchers(label: str, badge: str, base: str) -> str:
    """A badge, which opens the start notebook, and a link for each figure."""
    start, *figures = (base + name for name in (FILES["START"], *FILES["FIGURES"]))
    each = " · ".join(f"[{number}]({url})" for number, url in enumerate(figures, 1))
    return f"[![{label}]({badge})]({start}) or go straight to a figure: {each}"


def binder_links(name: str, ref: str) -> str:
    base = f"https://mybinder.org/v2/gh/{name}/{quote(ref, safe='')}?urlpath=lab/tree/notebooks/"
    return launchers("Launch on Binder", "https://mybinder.org/badge_logo.svg", base)


def colab_links(name: str, ref: str) -> str:
    base = f"{COLAB}/github/{name}/blob/{quote(ref, safe='')}/notebooks/"
    return launchers("Open in Colab", f"{COLAB}/assets/colab-badge.svg", base)


def site_address(name: str) -> str:
    """Where GitHub Pages serves a repository. One that is named after the host is at its root."""
    owner, project = name.split("/")
    host = f"{owner.lower()}.github.io"
    return f"https://{host}/" if project.lower() == host else f"https://{host}/{project}/"


def readme_with(links: list[str], site: str) -> bytes:
    """README.md, with these paragraphs between its two marks, and with its link to the site."""
    text, count = SITE_LINK.subn(rf"\g<1>{site}\g<2>", README.read_text(encoding="utf-8"))
    if not count:
        sys.exit("README.md must have a link between <!-- site --> and <!-- /site -->")
    before, _, rest = text.partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        sys.exit(f"README.md must have the lines {BEGIN} and {END}, to put the links between")
    paragraphs = "\n\n".join(links)
    return f"{before}{BEGIN}\n{paragraphs}\n{END}{after}".encode()


def address_line(name: str, ref: str) -> str:
    """The line of a notebook's first code cell that tells pip where sovlib is."""
    address = f"git+https://github.com/{name}.git"
    if ref != "HEAD":
        address += f"@{quote(ref, safe='/+')}"
    line = f'address = "{address}"'
    if len(line) > LINE_LENGTH:  # ruff would complain, or spread it over three lines
        line += "  # fmt: skip  # noqa: E501"
    return line


def find_address_line(notebook: Path) -> re.Match[bytes]:
    """The first line that sets the address, as it is stored in the notebook's JSON."""
    found = STORED_LINE.search(notebook.read_bytes())
    if not found:
        sys.exit(f"the first code cell of {notebook.name} must have the line {NO_ADDRESS}")
    return found


def has_address(notebook: Path) -> bool:
    return json.loads(find_address_line(notebook)[0]).strip() != NO_ADDRESS


def notebook_with(line: str, notebook: Path) -> bytes:
    """The notebook's file with this line for its address, and every other byte as it was."""
    old = find_address_line(notebook)
    new = json.dumps(f"{line}\n", ensure_ascii=False).encode()
    return old.string[: old.start()] + new + old.string[old.end() :]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Write the links to Binder, Colab and the site.")
    parser.add_argument("repository", nargs="?", metavar="OWNER/REPO")
    parser.add_argument(
        "--ref", type=git_ref, default="HEAD", help="a branch, tag or commit (default: HEAD)"
    )
    parser.add_argument(
        "--readme-only",
        action="store_true",
        help="change no notebook, and offer Colab only if the notebooks already have an address",
    )
    return parser.parse_args()


def main() -> None:
    options = arguments()
    name, ref = repository(options.repository), options.ref
    links = [binder_links(name, ref)]
    if not options.readme_only or all(map(has_address, NOTEBOOKS)):
        links.append(colab_links(name, ref))

    # Everything is read before anything is written, so that a refusal changes nothing.
    contents = {README: readme_with(links, site_address(name))}
    if not options.readme_only:
        contents |= {path: notebook_with(address_line(name, ref), path) for path in NOTEBOOKS}
    for path, data in contents.items():
        path.write_bytes(data)

    print(f"README.md now launches {name!a} at {ref!a}, and links to {site_address(name)!a}")
    if not options.readme_only:
        print(
            "The notebooks have that address too. Commit and push them with README.md, "
            f"because Colab reads them from GitHub, as they are at {ref!a}."
        )


if __name__ == "__main__":
    main()
