"""A cache that fails, or a numba that does, changes no result."""

import errno
import importlib.util
import json
import os
import sys
from types import SimpleNamespace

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


@pytest.fixture
def load(tmp_path, cache):
    """Compiles a small function as a new process would. Returns whether the cache supplied it."""
    source = tmp_path / "small.py"
    source.write_text("def scale(x):\n    return 1234567 * x\n")
    spec = importlib.util.spec_from_file_location("small", source)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))

    def from_cache():
        kernel = jit.compiled(module.scale, "i8(i8)")
        assert kernel(2) == 2469134
        return bool(kernel.stats.cache_hits)

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "small", module)
        yield from_cache


DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeros": lambda data: bytes(len(data)),
    "one changed constant": lambda data: data.replace((1234567).to_bytes(3, "little"), b"abc"),
}


@pytest.mark.parametrize("suffix", [".nbi", ".nbc", ".sha256"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_made_afresh(load, cache, suffix, damage):
    assert [load(), load()] == [False, True]
    (path,) = cache.rglob(f"*{suffix}")
    good = path.read_bytes()
    path.write_bytes(DAMAGE[damage](good))
    intact = path.read_bytes() == good
    assert [load(), load()] == [intact, True]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EACCES])
@pytest.mark.parametrize("suffix", [".nbi", ".nbc", ".sha256"])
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
    assert [load(), load()] == [False, True]
    monkeypatch.setattr(jit, "os", SimpleNamespace(name="nt"))
    assert not load()


EVERY_KERNEL = """
import json, warnings
import sovlib
from sovlib import openroad

with warnings.catch_warnings(record=True, action="always") as caught:
    numbers = [
        *openroad.pair_headways(0.9),
        sovlib.simulate(steps=50).flux.sum(),
        sovlib.fundamental_diagram(0.5, 0.4, 50, steps=9, burn_in=0).flux[0],
        sovlib.Stream(0).random(2 * 10**6)[-1],
    ]
    backend = sovlib.simulate(steps=0).backend
print(json.dumps([numbers, backend, [str(warning.message) for warning in caught]]))
"""


def every_kernel(before="", **env):
    """In a new process: checks each compiled function, and returns the backend and warnings."""
    output = run([sys.executable, "-c", before + EVERY_KERNEL], TOP, env)
    numbers, backend, warned = json.loads(output)
    assert numbers[:2] == pytest.approx(openroad.pair_headways(0.9), rel=1e-12)
    assert numbers[2:] == [
        sovlib.simulate(steps=50).flux.sum(),
        sovlib.fundamental_diagram(0.5, 0.4, 50, steps=9, burn_in=0).flux[0],
        sovlib.Stream(0).random(2 * 10**6)[-1],
    ]
    return backend, warned


@pytest.mark.slow
def test_every_compiled_function_survives_a_damaged_cache(cache):
    assert every_kernel(NUMBA_CACHE_DIR=str(cache)) == ("numba", [])
    stored = list(cache.rglob("*.nbc"))
    assert len(stored) == 3
    for path in stored:
        path.write_bytes(path.read_bytes()[:100])
    assert every_kernel(NUMBA_CACHE_DIR=str(cache)) == ("numba", [])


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
