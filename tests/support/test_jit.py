"""A cache that fails, or a numba that does, changes no result."""

import errno
import json
import os
import sys
import threading
from types import ModuleType, SimpleNamespace

import pytest
from helpers import TOP, run

import sovlib
from sovlib import openroad
from sovlib._support import jit

numba = pytest.importorskip("numba")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


# In a table, the factor's bytes stay together on any processor. As a plain number, ARM would
# spread them over two instructions, and the damage to "one constant" could not find them.
SMALL = """
import numpy as np
from beside import shift
from elsewhere import FACTOR

TABLE = np.array([0, 1, FACTOR])

def scale(x):
    return shift(TABLE[x] * x)
"""
SOURCES = {
    "package/small.py": SMALL,
    "package/beside.py": "from numba.extending import register_jitable\n"
    "shift = register_jitable(lambda x: x + 0)",
    "other/elsewhere.py": "FACTOR = 1234567",
}


@pytest.fixture
def load(tmp_path, cache, monkeypatch):
    """Compiles a small function as a new process would. Returns whether the cache supplied it."""
    for name, text in SOURCES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    def from_cache(expected=2469134, variant=None):
        for path in (tmp_path / name for name in reversed(SOURCES)):
            monkeypatch.setitem(sys.modules, path.stem, module := ModuleType(path.stem))
            exec(compile(path.read_text(), path, "exec"), vars(module))
        kernel = jit.machine_code(module.scale, "i8(i8)", variant)
        assert kernel(2) == expected
        return bool(kernel.stats.cache_hits)

    return from_cache


def test_an_edit_in_another_file_compiles_again(load, tmp_path):
    assert [load(), load()] == [False, True]
    (tmp_path / "other/elsewhere.py").write_text("FACTOR = 7")
    assert [load(14), load(14)] == [False, True]
    (tmp_path / "package/beside.py").write_text(SOURCES["package/beside.py"].replace("0", "1"))
    assert [load(15), load(15)] == [False, True]


def test_each_variant_has_cache_files_of_its_own(load, cache):
    assert [load(variant="one"), load(variant="two")] == [False, False]
    (index,) = cache.rglob("*_two-*.nbi")
    index.write_bytes(b"")
    assert [load(variant="one"), load(variant="two")] == [True, False]


DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeros": lambda data: bytes(len(data)),
    "one bit": lambda data: data[:-2] + bytes([data[-2] ^ 1]) + data[-1:],
    "one constant": lambda data: data.replace((1234567).to_bytes(3, "little"), b"abc"),
}


@pytest.mark.parametrize(
    ("suffix", "damages"),
    [(".nbi", list(DAMAGE)[:-1]), (".nbc", list(DAMAGE)), (".sha256", ["empty", "one bit"])],
)
def test_a_damaged_cache_is_made_afresh(load, cache, suffix, damages):
    assert not load()
    for damage in damages:
        (path,) = cache.rglob(f"*{suffix}")
        good = path.read_bytes()
        path.write_bytes(DAMAGE[damage](good))
        assert path.read_bytes() != good
        assert [load(), load()] == [False, True], damage


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "code"), [(".nbi", errno.ENOSPC), (".nbc", errno.EACCES), (".sha256", errno.ENOSPC)]
)
def test_a_cache_that_takes_no_more_is_done_without(load, monkeypatch, suffix, code):
    def replace(source, target, real=os.replace):
        if str(target).endswith(suffix):
            raise OSError(code, os.strerror(code))
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    assert [load(), load()] == [False, False]


def test_on_windows_numba_never_tries_a_folder_that_cannot_be_written(load, cache, monkeypatch):
    """Only the decision is tested here. On other systems numba goes on to its next folder."""
    cache.write_text("a file in the folder's place")
    monkeypatch.setattr(jit, "os", SimpleNamespace(name="posix"))
    assert [load(), load()] == [False, True]
    monkeypatch.setattr(jit, "os", SimpleNamespace(name="nt"))
    assert not load()


@pytest.mark.parametrize(
    ("system", "error", "named"),
    [
        ("nt", OSError("Could not find/load shared object file 'llvmlite.dll'"), True),
        ("nt", ImportError("DLL load failed while importing _typeconv"), True),
        ("nt", ModuleNotFoundError("No module named 'numba'"), False),
        ("nt", RuntimeError("NUMBA_DISABLE_JIT is set"), False),
        ("posix", OSError("Could not find/load shared object file 'libllvmlite.so'"), False),
    ],
)
def test_the_warning_names_windows_runtime_where_it_may_be_missing(
    monkeypatch, system, error, named
):
    monkeypatch.setattr(jit, "os", SimpleNamespace(name=system))
    monkeypatch.setattr(jit, "_first_failure", threading.Lock())
    with pytest.warns(UserWarning, match=str(error)) as caught:
        jit.warn_of_numba(error)
    assert ("Visual C++ Redistributable" in str(caught[0].message)) == named


EVERY_KERNEL = """
import json, warnings
import sovlib
from sovlib import openroad

with warnings.catch_warnings(record=True, action="always") as caught:
    numbers = [
        *openroad.pair_headways(0.99),
        sovlib.simulate(steps=50).flux.sum(),
        sovlib.fundamental_diagram(0.5, 0.4, 50, steps=9, burn_in=0).flux[0],
        sovlib.Stream().random(2 * 10**6)[-1],
    ]
    backend = sovlib.simulate(steps=0).backend
print(json.dumps([numbers, backend, [str(warning.message) for warning in caught]]))
"""


def every_kernel(before="", **env):
    """In a new process: checks each compiled function, and returns the backend and warnings."""
    output = run([sys.executable, "-c", before + EVERY_KERNEL], TOP, env)
    numbers, backend, warned = json.loads(output)
    assert numbers[:2] == pytest.approx(openroad.pair_headways(0.99), rel=1e-12)
    assert numbers[2:] == [
        sovlib.simulate(steps=50).flux.sum(),
        sovlib.fundamental_diagram(0.5, 0.4, 50, steps=9, burn_in=0).flux[0],
        sovlib.Stream().random(2 * 10**6)[-1],
    ]
    return backend, warned


@pytest.mark.slow
def test_every_compiled_function_goes_through_the_guarded_cache(cache):
    assert every_kernel(NUMBA_CACHE_DIR=str(cache)) == ("numba", [])
    stored = sorted(path.name.split("-")[0] for path in cache.rglob("*.nbc"))
    assert stored == sorted(path.stem for path in cache.rglob("*.sha256"))
    modules = [name.split(".")[0] for name in stored]
    assert set(modules) == {"numba_backend", "numba_stream", "pair_kernel"}
    assert modules.count("numba_backend") == 1  # small rings need only one width of positions


@pytest.mark.slow
@pytest.mark.parametrize("error", ["ImportError", "OSError"])
def test_a_numba_that_cannot_be_imported_means_numpy_and_one_warning(tmp_path, error):
    (tmp_path / "numba.py").write_text(f"raise {error}('no luck')")
    backend, (warning,) = every_kernel(f"import sys; sys.path.insert(0, {str(tmp_path)!r})")
    assert backend == "numpy" and error in warning and "no luck" in warning


@pytest.mark.slow
def test_so_does_a_numba_that_cannot_compile():
    broken = "import numba; numba.core.dispatcher.Dispatcher.compile = lambda *_: numba.no_luck"
    backend, (warning,) = every_kernel(broken)
    assert backend == "numpy" and "no_luck" in warning


@pytest.mark.slow
def test_so_does_a_numba_that_is_switched_off():
    backend, (warning,) = every_kernel("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'")
    assert backend == "numpy" and "NUMBA_DISABLE_JIT" in warning


def test_asking_for_a_numba_that_does_not_work_is_refused(monkeypatch):
    monkeypatch.setattr("sovlib.engine.ring.compiled_engine", lambda: None)
    with pytest.raises(ValueError, match="needs numba"):
        sovlib.simulate(backend="numba")
