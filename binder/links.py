"""Write the Binder badge and launch links into README.md.

python binder/links.py                 # the address comes from the git remote "origin"
python binder/links.py OWNER/REPO      # or name the repository on GitHub
"""

import argparse
import re
import runpy
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

TOP = Path(__file__).resolve().parent.parent
BEGIN, END = "<!-- binder -->", "<!-- /binder -->"
ADDRESS = re.compile(r"(?:(?:.*[@/])?github\.com[:/])?(\w[\w-]*/[\w.-]+?)(?:\.git)?/?")


def repository(given: str | None) -> str:
    """OWNER/REPO, from the argument or from the remote."""
    address = given
    if address is None:
        command = ["git", "-C", str(TOP), "remote", "get-url", "origin"]
        address = subprocess.run(command, capture_output=True, text=True).stdout.strip()
        if "github.com" not in address:
            sys.exit("there is no git remote 'origin' on GitHub: name the repository as OWNER/REPO")
    if not (match := ADDRESS.fullmatch(address)):
        sys.exit("the repository must be OWNER/REPO, or its address on GitHub")
    return match[1]


def links(name: str, ref: str) -> str:
    """The badge, which opens the start notebook, and a link for each figure."""
    base = f"https://mybinder.org/v2/gh/{name}/{quote(ref, safe='')}?urlpath=lab/tree/notebooks/"
    own = runpy.run_path(str(TOP / "sovlib/_support/files.py"))  # sovlib need not be installed
    start, *figures = (base + name for name in (own["START"], *own["FIGURES"]))
    each = " · ".join(f"[{number}]({url})" for number, url in enumerate(figures, 1))
    badge = f"[![Launch on Binder](https://mybinder.org/badge_logo.svg)]({start})"
    return f"{badge} or go straight to a figure: {each}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the Binder links into README.md.")
    parser.add_argument("repository", nargs="?", metavar="OWNER/REPO")
    parser.add_argument("--ref", default="HEAD", help="a branch, tag or commit (default: HEAD)")
    options = parser.parse_args()
    name, readme = repository(options.repository), TOP / "README.md"
    before, _, rest = readme.read_text(encoding="utf-8").partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        sys.exit(f"README.md must have the lines {BEGIN} and {END}, to put the links between")
    text = f"{before}{BEGIN}\n{links(name, options.ref)}\n{END}{after}"
    readme.write_text(text, encoding="utf-8", newline="\n")
    print(f"README.md now launches {name!a} at {options.ref!a}")


if __name__ == "__main__":
    main()
