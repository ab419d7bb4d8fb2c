"""Make .venv ready for one job, with only what that job needs. make calls this for every target.

python tools/bootstrap.py figures     # or lab, site, test

It deletes nothing: what is broken moves to .venv/old-*. It uses the standard library alone, and
says what is wrong even on a Python too old for sovlib.
"""

import ast
import csv
import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
VENV = TOP / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "installed"
LOCK = VENV / "set-up.lock"
# Each job's extras. Only "figures" goes without JupyterLab.
JOBS = {"figures": [], "lab": [], "site": ["site"], "test": ["dask", "site", "test"]}
# What an environment consists of, in lower case.
PARTS = {"bin", "etc", "include", "installed", "lib", "lib64", "pyvenv.cfg", "scripts", "share"}
# The user's pip settings that apply: those that say where packages come from, and how.
FETCHING = re.compile(
    "(extra-)?index-url|pypi-url|no-index|find-links|proxy|(client-)?cert|trusted-host"
    "|keyring-provider|no-input|(default-)?timeout|(resume-)?retries|(no-)?cache-dir"
    "|use-feature|use-deprecated"  # these two choose the store of certificates
)
NO_WHEEL = "No matching distribution|ResolutionImpossible|requires a different Python"
# pip takes a page that it could not fetch for an empty one, and says so only in its log.
UNREAD = re.compile(r"Could not fetch URL (?!\S+ 404 ).*")
# What to do, by the first pattern that matches pip's error.
ADVICE = {
    "No space left|quota exceeded": "The disk is full. Make room, and try again.",
    "Retrying|Connection|SSL|timed out|Could not fetch|HTTP error": (
        "Check the network, and pip's index and proxy settings. Then try again."
    ),
    NO_WHEEL: (
        "pip found no released wheel of some package. First check where it looks: its index,\n"
        "no-index and find-links settings. If those are right, there is none for this Python and\n"
        "processor. Then delete .venv and name another Python: make figures PYTHON=python3.12"
    ),
}
# Without long paths, Windows allows 259 characters, and JupyterLab's longest file takes 162.
LONGEST_TOP = 97
PROBE = """
import importlib.util, site, sys, sysconfig
assert sys.version_info >= (3, 11)
assert sys.base_prefix not in site.PREFIXES  # it sees no packages but its own
assert importlib.util.find_spec("pip") or importlib.util.find_spec("ensurepip")
print(ascii(sysconfig.get_path("purelib")))
"""
PROJECT = """
import json, tomllib
print(json.dumps(tomllib.load(open("pyproject.toml", "rb"))["project"]))
"""


class Failed(Exception):
    """A command failed. The message is what it wrote to stderr."""


def python(*words: str, pip: "dict[str, str] | None" = None, capture: bool = False) -> str:
    """Run .venv's Python without the user's variables for Python and pip. Set those in `pip`."""
    env = {name: os.environ[name] for name in os.environ if not name.startswith(("PYTHON", "PIP_"))}
    env.update(pip or {}, TMPDIR=str(VENV), PYTHONDONTWRITEBYTECODE="1")
    result = subprocess.run(
        [str(PYTHON), "-I", "-B", *words],
        cwd=TOP,
        env=env,
        stdout=subprocess.PIPE if capture else None,  # pip may ask for a login there
        stderr=subprocess.PIPE,
        errors="replace",
    )
    if result.returncode:
        raise Failed((result.stdout or "") + result.stderr)
    return result.stdout


# What state .venv is in


def site_packages() -> "Path | None":
    """Where .venv keeps its packages, or None if it has to be built anew."""
    try:
        site = Path(ast.literal_eval(python("-c", PROBE, capture=True))).resolve()
    except (Failed, OSError, SyntaxError):
        return None
    return site if VENV in site.parents and site.is_dir() and not moved() else None


def moved() -> bool:
    """The scripts of a .venv that was moved or copied still start the original's Python."""
    here = re.compile(b"[!'\" ]" + re.escape(os.fsencode(PYTHON.parent)))
    return any(not here.search(script.read_bytes()) for script in PYTHON.parent.glob("pip3*"))


def is_whole(package: Path) -> bool:
    """Whether every file that this .dist-info folder lists is there, bytecode aside."""
    try:
        with open(package / "RECORD", encoding="utf-8", errors="replace") as record:
            files = [row[0] for row in csv.reader(record) if row and not row[0].endswith(".pyc")]
    except (OSError, csv.Error):
        return False
    site = str(package.parent)
    return bool(files) and all(os.path.exists(f"{site}/{file}") for file in files)


def whole_packages(site: Path) -> "set[str]":
    return {path.name.split("-")[0] for path in site.glob("*.dist-info") if is_whole(path)}


def identity() -> str:
    pins = b"".join((TOP / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    return hashlib.sha256(os.fsencode(TOP) + pins).hexdigest()


def steps_done(site: "Path | None") -> "set[str]":
    """The steps in the stamp, if the pins are the same and no package has been lost since."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        stamp = json.loads(STAMP.read_bytes())
        same_pins = stamp["identity"] == identity()
        if site and same_pins and whole_packages(site).issuperset(stamp["packages"]):
            return set(stamp["steps"])
    return set()


# Mending it


def claim_folder() -> None:
    """Make the folder .venv, or stop if the name is taken by something that is not ours to use."""
    if VENV.is_symlink() or VENV.resolve() != VENV:  # the second finds junctions on Windows
        sys.exit(".venv is a link, and set-up writes only inside the checkout. Remove the link.")
    if VENV.is_file():
        sys.exit(".venv is a file, and set-up needs that name for a folder. Rename the file.")
    VENV.mkdir(exist_ok=True)
    names = {name.lower() for name in os.listdir(VENV) if not name.startswith(".")}
    if names - PARTS and not names & {"pyvenv.cfg", STAMP.name, LOCK.name}:
        sys.exit(".venv holds other files, and is not a virtual environment. Rename the folder.")


def try_lock(descriptor: int) -> bool:
    """False if another process has the lock. The system frees it however that process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        print("This file system has no locks. Start no other make until set-up ends.", flush=True)
    return True


def set_aside(paths: "list[Path]", reason: str) -> None:
    if paths:
        old = Path(tempfile.mkdtemp(prefix="old-", dir=VENV))
        for path in paths:
            path.rename(old / path.name)
        print(f"{reason}\nThe old files are in .venv/{old.name}; you may delete them.", flush=True)


def build() -> Path:
    """Make an empty environment with the running Python, and return its site-packages."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("sovlib needs Python 3.11 or later: name one with PYTHON=python3.11")
    if not (find_spec("venv") and find_spec("ensurepip")):
        sys.exit("This Python cannot make .venv. On Debian and Ubuntu, install python3-venv.")
    import venv

    parts = [path for path in VENV.iterdir() if path.name.lower() in PARTS]
    set_aside(parts, ".venv is broken, moved or unsuitable, so set-up builds a new one.")
    venv.create(VENV, symlinks=os.name != "nt")
    return site_packages() or sys.exit(f"{sys.executable} made a .venv that does not run.")


def mend() -> Path:
    """Leave an environment that has pip, and counts no damaged package as installed."""
    site = site_packages() or build()
    damaged = [path for path in site.glob("*.dist-info") if not is_whole(path)]
    set_aside(damaged, "Some packages have lost files. Set-up installs again any that it needs.")
    if not any(site.glob("pip-*.dist-info")):
        set_aside(list(site.glob("pip")), "pip is incomplete, so set-up installs it again.")
        python("-m", "ensurepip", "--default-pip", capture=True)
    return site


# Installing into it


def pip_settings() -> "dict[str, str]":
    """The user's FETCHING settings, as variables. pip is told to read no others."""
    variables = {name: value for name, value in os.environ.items() if name.startswith("PIP_")}
    # Left as the user has them, these would cut the listing short, log it or start another Python.
    for name in "QUIET", "VERBOSE", "ISOLATED", "USER", "GLOBAL", "SITE":
        variables[f"PIP_{name}"] = "0"
    variables.update(PIP_LOG=str(VENV / "pip.log"), PIP_PYTHON=str(PYTHON))
    listing = python("-m", "pip", "config", "list", pip=variables, capture=True)
    settings = {"PIP_CONFIG_FILE": os.devnull, "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    for section in "global", "install", ":env:":  # each overrides the one before
        for name, value in re.findall(rf"^{section}\.([\w-]+)=(.+)$", listing, re.MULTILINE):
            if FETCHING.fullmatch(name) and ast.literal_eval(value):
                settings["PIP_" + name.upper().replace("-", "_")] = ast.literal_eval(value)
    return settings


def pip_install(settings: "dict[str, str]", *words: str) -> None:
    """Python compiles a module on its first import, and most are never imported."""
    python("-m", "pip", "install", "--quiet", "--no-compile", *words, pip=settings)


def requirements(job: str) -> "list[str]":
    project = json.loads(python("-c", PROJECT, capture=True))
    extras = [name for extra in JOBS[job] for name in project["optional-dependencies"][extra]]
    unwanted = ("jupyterlab",) if job == "figures" else ()
    return [name for name in project["dependencies"] + extras if not name.startswith(unwanted)]


def install_releases(settings: "dict[str, str]", wanted: "list[str]") -> None:
    """Install any final releases that fit. pip may pick pre-releases unasked: rule each one out."""
    with tempfile.TemporaryDirectory(dir=VENV) as folder:
        ruled_out, report = Path(folder, "constraints.txt"), Path(folder, "report.json")
        ruled_out.touch()
        words = ["--constraint", str(ruled_out), *wanted]
        while True:
            pip_install(settings, "--dry-run", "--ignore-installed", f"--report={report}", *words)
            picks = [item["metadata"] for item in json.loads(report.read_bytes())["install"]]
            early = [pick for pick in picks if re.match(r"[^+]*(a|b|rc|dev)", pick["version"])]
            if not early:
                return pip_install(settings, *words)
            with ruled_out.open("a") as file:
                file.writelines(f"{pick['name']}!={pick['version']}\n" for pick in early)


def install_pins(settings: "dict[str, str]", wanted: "list[str]") -> bool:
    """False only if every index has answered, and the tested versions do not fit this Python."""
    words = ["--constraint", "requirements.txt", *wanted]
    with suppress(Failed):
        pip_install(settings, *words)
        return True
    with tempfile.TemporaryDirectory(dir=VENV) as folder:
        log = Path(folder, "pip.log")
        log.touch()
        try:
            pip_install(settings, f"--log={log}", *words)  # a passing fault may be over
        except Failed as error:
            unread = UNREAD.findall(log.read_text(encoding="utf-8", errors="replace"))
            if unread or not re.search(NO_WHEEL, str(error)):
                raise Failed(unread[0] if unread else error) from None
            print(f"{error}The tested versions do not fit this Python. Trying others.", flush=True)
            return False
    return True


def name_checkout_in_ascii(site: Path) -> None:
    """Rewrite the .pth file that leads to the checkout, if its path has a letter such as Á.

    The file is written in UTF-8, but Python 3.11 reads it in the locale's encoding, and then
    cannot start or cannot find sovlib. The way up from site-packages reads the same in any.
    """
    if str(TOP).isascii():
        return
    for file in site.glob("*.pth"):
        if file.read_bytes().strip() == os.fsencode(TOP):
            file.write_text(os.path.relpath(TOP, site) + "\n", encoding="ascii")


def install(job: str, site: Path, with_project: bool) -> None:
    print(f"Setting up .venv for {job}", flush=True)
    settings = pip_settings()
    wanted = ["--only-binary", ":all:", *requirements(job)]
    if not install_pins(settings, wanted):
        install_releases(settings, wanted)
        print("Installed untested versions. `sovlib figures --check` shows whether that matters.")
    if with_project:
        pip_install(settings, "--no-deps", "--editable", ".")
        name_checkout_in_ascii(site)


def compile_packages(site: Path) -> None:
    print("Compiling .venv's packages once, as PYTHONDONTWRITEBYTECODE is set", flush=True)
    with suppress(Failed):  # some packages ship files that are not valid Python
        python("-m", "compileall", "-qq", "-j", "0", "-x", r"site-packages.*\Wtests\W", str(site))


def set_up(job: str, steps: "set[str]") -> None:
    site = mend()
    done = steps_done(site)
    if job not in done:
        install(job, site, with_project=not done)
        done |= set(JOBS) if job == "test" else {job, "figures"}
        done.discard("compile")
    if "compile" in steps - done:
        compile_packages(site)
        done.add("compile")
    packages = sorted(whole_packages(site))
    stamp = {"identity": identity(), "steps": sorted(done), "packages": packages}
    STAMP.write_text(json.dumps(stamp))


def main(job: str) -> None:
    # Where Python may not keep bytecode, every process would compile its imports again.
    steps = {job, "compile"} if os.environ.get("PYTHONDONTWRITEBYTECODE") else {job}
    if steps <= steps_done(site_packages()):
        return
    claim_folder()
    with LOCK.open("a") as lock:
        if not try_lock(lock.fileno()):
            print("Waiting for another set-up of .venv to end", flush=True)
            while not try_lock(lock.fileno()):
                time.sleep(0.2)
        set_up(job, steps)


# Saying what went wrong


def has_long_paths() -> bool:
    """Whether a path may be longer than 259 characters. On Windows that has to be switched on."""
    if sys.platform == "win32":
        import winreg

        settings = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, settings) as key:
                return bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
        except OSError:
            return False
    return True


def advice(error: str) -> str:
    """What the user can do about an error, or nothing if we cannot tell."""
    for sign, remedy in ADVICE.items():
        if re.search(sign, error):
            return remedy
    if len(str(TOP)) > LONGEST_TOP and not has_long_paths():
        return (
            "This folder is probably too deep for Windows.\n"
            f"Its path has {len(str(TOP))} characters, and the packages fit only if it has at most "
            f"{LONGEST_TOP}.\nMove it to a shorter path such as C:\\sovlib, or switch on Windows's "
            "long paths (LongPathsEnabled)."
        )
    return ""


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in JOBS:
        sys.exit(f"name one job of: {', '.join(JOBS)}")
    try:
        main(sys.argv[1])
    except KeyboardInterrupt:
        sys.exit("Set-up was interrupted. Run it again to finish.")
    except (Failed, OSError, ValueError) as error:
        reason = str(error).strip()
        sys.exit(f"{reason}\n\nSet-up stopped for the reason above. {advice(reason)}".strip())
