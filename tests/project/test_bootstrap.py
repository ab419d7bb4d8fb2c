"""Set-up, with the real venv and pip, on a toy project whose wheels are made here."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import zipfile
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from venv import create

import pytest
from helpers import TOP, require

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="uses make, links and signals"),
]

PYPROJECT = """
[build-system]
requires = ["backend"]
build-backend = "backend"

[project]
name = "toy"
version = "1"
dependencies = ["engine", "jupyterlab"]
optional-dependencies = { dask = [], site = [], test = ["checker"] }
"""
BACKEND = """
import os, shutil
def build_editable(folder, config_settings=None, metadata_directory=None):
    return os.path.basename(shutil.copy("toy-1-py3-none-any.whl", folder))
"""


def wheel(folder, name, version, code="", needs=None):
    info = f"{name}-{version}.dist-info"
    metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
    files = {
        f"{name}/__init__.py": f"version = {version!r}\n{code}",
        f"{info}/METADATA": metadata + (f"Requires-Dist: {needs}\n" if needs else ""),
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{path},,\n" for path in [*files, f"{info}/RECORD"])
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)


class Checkout:
    """A toy project. It pins engine 1, which needs gear; there is also an engine 2."""

    def __init__(self, folder):
        self.top, self.wheels = folder / "paper {v2}", folder / "wheels"
        self.venv = self.top / ".venv"
        self.site = self.venv / f"lib/python3.{sys.version_info.minor}/site-packages"
        self.env = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder / "home"),
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": str(self.wheels),
        }

    def write(self):
        require("make")
        (self.top / "tools").mkdir(parents=True)
        for name in "tools/bootstrap.py", "Makefile":
            shutil.copy(TOP / name, self.top / name)
        (self.top / "pyproject.toml").write_text(PYPROJECT)
        (self.top / "requirements.txt").write_text("engine==1\njupyterlab==1\n")
        wheel(self.top, "toy", "1")
        self.wheels.mkdir()
        wheel(self.wheels, "backend", "1", BACKEND)
        for version in "1", "2":
            wheel(self.wheels, "engine", version, "import gear", needs="gear>=1.dev0")
        for name in "gear", "jupyterlab", "checker":
            wheel(self.wheels, name, "1")

    def start(self, job="figures", **variables):
        return subprocess.Popen(
            ["make", f"for-{job}"],
            cwd=self.top,
            env={**self.env, "PYTHON": sys.executable, **variables},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def make(self, job="figures", fails=False, **variables):
        process = self.start(job, **variables)
        output = process.communicate()[0]
        assert bool(process.returncode) == fails and "Traceback" not in output, output
        return output

    def versions(self):
        """Of engine and gear, as .venv imports them beside the project."""
        code = "import toy, engine, gear; print(engine.version, gear.version)"
        command = [self.venv / "bin/python", "-I", "-B", "-c", code]
        return subprocess.check_output(command, text=True).split()


@pytest.fixture
def new(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.write()
    return checkout


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Set up once, from an environment as uv makes it: with no pip, and a file of the user's."""
    folder = tmp_path_factory.mktemp("original")
    checkout = Checkout(folder / "live")
    checkout.write()
    create(checkout.venv, symlinks=True)
    (checkout.site / "mine.py").write_text("mine")
    checkout.make()
    (folder / "live").rename(folder / "saved")
    return folder


@pytest.fixture
def ready(original):
    """A checkout set up for figures, restored to the place where that was done."""
    shutil.copytree(original / "saved", original / "live", symlinks=True)
    yield Checkout(original / "live")
    shutil.rmtree(original / "live")


@pytest.fixture
def index(tmp_path):
    """An index on loopback with jupyterlab 1 and 2. It answers 504 once to each of its `faults`."""

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            if self.path not in server.faults:
                self.directory = str(tmp_path)
                return super().do_GET()
            server.faults.remove(self.path)
            self.send_error(504)

    (tmp_path / "simple/jupyterlab").mkdir(parents=True)
    for version in "1", "2":
        wheel(tmp_path / "simple/jupyterlab", "jupyterlab", version)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.address = [], f"http://127.0.0.1:{server.server_port}"
        server.variables = {"PIP_NO_INDEX": "0", "PIP_INDEX_URL": f"{server.address}/simple"}
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_each_job_installs_only_what_it_needs_and_only_once(ready):
    assert ready.versions() == ["1", "1"] and ready.make() == ""
    assert (ready.site / "mine.py").exists()  # the environment was used as it was
    assert not (ready.site / "jupyterlab").exists() and not (ready.site / "checker").exists()
    ready.make("test")
    assert (ready.site / "jupyterlab").exists() and (ready.site / "checker").exists()
    assert ready.make("lab") == ""


def test_packages_are_compiled_once_python_may_not_keep_bytecode(ready):
    assert not list(ready.site.glob("engine/__pycache__/*.pyc"))
    ready.make(PYTHONDONTWRITEBYTECODE="1")
    assert list(ready.site.glob("engine/__pycache__/*.pyc"))
    assert ready.make(PYTHONDONTWRITEBYTECODE="1") == ""
    ready.make("lab", PYTHONDONTWRITEBYTECODE="1")
    assert list(ready.site.glob("jupyterlab/__pycache__/*.pyc"))


def test_packages_that_lost_files_are_installed_again(ready):
    (ready.site / "gear/__init__.py").unlink()
    (ready.site / "toy-1.dist-info/RECORD").unlink()
    (ready.site / "pip/__main__.py").unlink()
    (ready.site / "pip/_internal/main").mkdir()  # as another version of pip may leave
    shutil.rmtree(ready.site / "engine-1.dist-info")
    shutil.rmtree(ready.site / "engine")
    ready.make()
    assert ready.versions() == ["1", "1"] and ready.make() == ""
    assert not (ready.site / "pip/_internal/main").exists()


def test_a_copy_is_built_anew_despite_ctrl_c_and_a_second_make(ready, tmp_path):
    (ready.venv / "notes.txt").write_text("mine")
    before, copy = contents(ready.top), Checkout(tmp_path)
    shutil.copytree(ready.top.parent, tmp_path, symlinks=True, dirs_exist_ok=True)
    interrupted = copy.start()
    assert any("Setting up" in line for line in interrupted.stdout)
    os.killpg(interrupted.pid, signal.SIGINT)
    assert "Traceback" not in interrupted.communicate()[0] and interrupted.returncode

    both = [copy.start(), copy.start()]
    output = "".join(process.communicate()[0] for process in both)
    assert [process.returncode for process in both] == [0, 0], output
    assert output.count("Setting up") == output.count("Waiting") == 1
    assert copy.versions() == ["1", "1"] and str(copy.venv) in (copy.venv / "bin/pip").read_text()
    assert (copy.venv / "notes.txt").exists() and list(copy.venv.glob("old-*/**/mine.py"))
    assert contents(ready.top) == before


def lose_interpreter(venv):
    (venv / "bin/python").unlink()
    (venv / "bin/python").symlink_to(venv / "gone")


def share_system_packages(venv):
    config = venv / "pyvenv.cfg"
    config.write_text(config.read_text().replace("packages = false", "packages = true"))


@pytest.mark.parametrize(
    "damage",
    [
        lose_interpreter,
        share_system_packages,
        lambda venv: (venv / "pyvenv.cfg").unlink(),  # pip would install into the system
        lambda venv: shutil.rmtree(venv / "lib"),
    ],
)
def test_an_environment_that_cannot_be_used_is_noticed(ready, damage):
    """The rebuild is tested above. Here it is stopped early, by a Python without ensurepip."""
    damage(ready.venv)
    before = contents(ready.venv)
    assert "python3-venv" in ready.make(fails=True, PYTHON=without_ensurepip(ready.top))
    assert contents(ready.venv) == before


def without_ensurepip(folder):
    """A command that runs a script as Debian's Python does before python3-venv is installed."""
    (folder / "debian.py").write_text(
        "import runpy, sys\n"
        "sys.modules['ensurepip'] = None\n"
        "sys.argv = sys.argv[-2:]\n"
        "runpy.run_path(sys.argv[0], run_name='__main__')\n"
    )
    return f"{sys.executable} debian.py"


def test_a_python_that_cannot_make_an_environment_leaves_the_way_clear(new):
    for _ in range(2):
        assert "python3-venv" in new.make(fails=True, PYTHON=without_ensurepip(new.top))


@pytest.mark.parametrize(
    "occupy, cause",
    [
        (lambda venv, mine: shutil.copy(mine / "notes.txt", venv), "is a file"),
        (lambda venv, mine: shutil.copytree(mine, venv), "holds other files"),
        (lambda venv, mine: venv.symlink_to(mine), "is a link"),
        (lambda venv, mine: venv.symlink_to(mine / "gone"), "is a link"),
        (lambda venv, mine: venv.symlink_to(venv), "is a link"),
    ],
)
def test_what_is_not_an_environment_is_named_and_left_alone(new, tmp_path, occupy, cause):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/notes.txt").write_text("mine")
    occupy(new.venv, tmp_path / "mine")
    before = contents(tmp_path)
    assert cause in new.make(fails=True)
    assert contents(tmp_path) == before


def test_settings_in_variables_and_files_cannot_divert_the_install(ready, tmp_path):
    for name in "engine", "engine-1.dist-info":  # now they are only on PYTHONPATH
        (ready.site / name).rename(tmp_path / name)
    ready.env["PIP_ISOLATED"] = "1"  # this hides the variables from `pip config list`
    places = ["target", "prefix", "root", "log", "report", "python", "constraint", "requirement"]
    flags = ["user", "require-hashes", "pre", "no-deps", "dry-run", "quiet", "no-build-isolation"]
    settings = {name: str(tmp_path / name) for name in places} | dict.fromkeys(flags, "1")
    variables = {"PYTHONPATH": str(tmp_path), "PYTHONHOME": str(tmp_path), "TMPDIR": str(tmp_path)}
    lines = [f"{name} = {value}" for name, value in settings.items()]
    (tmp_path / "pip.conf").write_text("\n".join(["[global]", *lines]))
    variables["PIP_CONFIG_FILE"] = str(tmp_path / "pip.conf")
    variables |= {f"PIP_{name.upper().replace('-', '_')}": settings[name] for name in settings}
    before = contents(tmp_path)
    ready.make(**variables)
    assert ready.versions() == ["1", "1"] and contents(tmp_path) == before


def test_the_index_is_the_one_that_pip_would_use(ready, index, tmp_path):
    (ready.wheels / "jupyterlab-1-py3-none-any.whl").unlink()
    (tmp_path / "pip.conf").write_text(
        f"[install]\nindex-url = {index.address}/simple\nextra-index-url = {index.address}/more\n"
        f"[global]\nindex-url = {index.address}/overridden\nno-index = yes\nretries = 0\n"
        "user = yes\nquiet = 1\n"  # these also change what `pip config list` shows
    )
    variables = {"PIP_CONFIG_FILE": str(tmp_path / "pip.conf"), "PIP_NO_INDEX": "0"}
    ready.make("lab", **variables)
    assert (ready.site / "jupyterlab-1.dist-info").exists()

    index.shutdown()
    index.server_close()
    (ready.wheels / "checker-1-py3-none-any.whl").unlink()
    assert "Check the network" in ready.make("test", fails=True, **variables)
    assert ready.make("lab") == ""  # what worked before the failure still does


def test_a_passing_network_fault_never_leaves_untested_versions(ready, index):
    (ready.wheels / "jupyterlab-1-py3-none-any.whl").unlink()
    page = "/simple/jupyterlab/"
    for path in page, page + "jupyterlab-1-py3-none-any.whl":
        index.faults = [path] * 2  # it is over just when other versions would be tried
        output = ready.make("lab", fails=True, **index.variables)
        assert "504" in output and "Check the network" in output
        assert not (ready.site / "jupyterlab").exists()
    index.faults = [page]
    assert "untested" not in ready.make("lab", **index.variables)
    assert not index.faults and (ready.site / "jupyterlab-1.dist-info").exists()


def test_without_wheels_for_the_pins_it_takes_other_releases_but_no_pre_release(ready, index):
    (ready.top / "requirements.txt").write_text("engine==3\n")
    shutil.rmtree(ready.site / "gear")
    wheel(ready.wheels, "gear", "2b1")  # engine's bound on gear lets pip pick this
    assert "untested versions" in ready.make(**index.variables)  # whose answer is 404
    assert ready.versions() == ["1", "1"]


def test_with_only_a_pre_release_it_says_what_to_do(ready):
    (ready.wheels / "jupyterlab-1-py3-none-any.whl").unlink()
    wheel(ready.wheels, "jupyterlab", "2b1")
    output = ready.make("lab", fails=True)
    assert "PYTHON=python3.12" in output and "network" not in output
    assert not (ready.site / "jupyterlab").exists()
    assert "lab" not in json.loads((ready.venv / "installed").read_text())["steps"]
