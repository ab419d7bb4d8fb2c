"""A sweep gives the same numbers wherever it runs, shows progress, and can be stopped."""

import multiprocessing
import os
import platform
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from helpers import TOP, run

import sovlib
from sovlib._support import machine, parallel


def sweep(**options):
    defaults = {"length": 200, "steps": 500, "burn_in": 100, "ov": lambda h: h / (h + 1)}
    return sovlib.fundamental_diagram(0.4, [0.3, 0.5, 0.7], **defaults | options).samples


def test_workers_backends_and_pools_give_the_same_numbers():
    expected = sweep(workers=1)
    assert np.array_equal(sweep(workers=5), expected)
    assert np.array_equal(sweep(backend="numpy"), expected)
    spawn = multiprocessing.get_context("spawn")
    for pool in ThreadPoolExecutor(3), ProcessPoolExecutor(2, mp_context=spawn):
        with pool:
            assert np.array_equal(sweep(executor=pool), expected)
            assert pool.submit(abs, -1).result() == 1  # the caller's pool stays open


def test_chunk_size_changes_nothing(monkeypatch):
    expected = sweep(backend="numpy", replicas=1)
    monkeypatch.setattr("sovlib.engine.numpy_backend.NumpyBackend.chunk", 1800)
    assert np.array_equal(sweep(backend="numpy", replicas=1), expected)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="kills a worker with a POSIX signal")
def test_dask_gives_the_same_numbers_even_when_a_worker_dies():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
        ThreadPoolExecutor(1) as background,
    ):
        assert np.array_equal(sweep(executor=client), sweep())
        victim, pid = next(iter(client.run(os.getpid).items()))
        running = background.submit(sweep, executor=client.get_executor(), steps=6e5)
        while not client.processing()[victim]:
            assert not running.done()
            time.sleep(0.01)
        os.kill(pid, signal.SIGKILL)
        assert np.array_equal(running.result(), sweep(steps=6e5))
        assert pid not in client.run(os.getpid).values()

        # A failure, like Ctrl-C, cancels a long sweep in one message, and nothing of the caller's.
        executor, messages, cancel = client.get_executor(), [], client.cancel
        theirs = executor.submit(time.sleep, 1)
        client.cancel = lambda futures, **options: messages.append(cancel(futures, **options))
        with pytest.raises(ZeroDivisionError):
            parallel.run_jobs(lambda k, _: 1 / k, [(k,) for k in range(60)], executor, 1, "", False)
        assert len(messages) == 1 and theirs.result() is None


@pytest.mark.skipif(os.name != "posix", reason="sends itself SIGINT")
@pytest.mark.parametrize("endless", [sweep, sovlib.simulate])
def test_ctrl_c_ends_an_endless_run_and_its_threads(endless, backend):
    sovlib.simulate(steps=1, backend=backend)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        endless(burn_in=1e14, backend=backend)
    signal.signal(signal.SIGINT, previous)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("sovlib")]


def test_progress_shows_on_a_terminal_and_not_in_a_log(capsys, monkeypatch):
    monkeypatch.setattr("sovlib._support.progress.DELAY", 0)
    sweep()
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    sweep(progress=False)
    assert capsys.readouterr() == ("", "")
    sweep()
    assert "/24" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "100000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/", {"cpu.max": "6400000 100000"}, 16),
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ("3:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": "50", "cpu/cpu.cfs_period_us": "100"}, 1),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 16),
        ("", {}, 16),
    ],
)
def test_default_workers_respect_affinity_and_quota(
    tmp_path, monkeypatch, membership, files, cores
):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "CGROUP_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    assert machine.usable_cores() == cores
    (tmp_path / "membership").write_text("0::/")
    (tmp_path / "memory.max").write_text("1000\n")
    assert machine.usable_memory() == 1000


@pytest.mark.parametrize(
    ("membership", "limit", "used", "cache"),
    [
        ("0::/", "memory.max", "memory.current", "inactive_file"),
        (
            "4:memory:/",
            "memory/memory.limit_in_bytes",
            "memory/memory.usage_in_bytes",
            "total_inactive_file",
        ),
    ],
)
def test_memory_in_use_counts_against_the_limit(
    tmp_path, monkeypatch, membership, limit, used, cache
):
    (tmp_path / "memory").mkdir()
    stat = (tmp_path / limit).with_name("memory.stat")
    stat.write_text(f"anon 5\n{cache} 100000000\n")
    for name, text in {"membership": membership, limit: "2150000000", used: "1600000000"}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "CGROUP_MEMBERSHIP", tmp_path / "membership")
    with pytest.raises(ValueError, match=r"needs 2.0\d GB of memory, but 0.65 GB"):
        sovlib.simulate(steps=152_000, record=True)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="compiles for Intel")
@pytest.mark.slow
def test_the_kernel_asks_for_wide_vectors_on_a_skylake(tmp_path):
    """It is only compiled, so any processor will do."""
    code = """if True:
        import numba
        from sovlib.engine import numba_backend as kernel
        fresh = numba.njit(kernel._SIGNATURE)(kernel._advance)
        print("zmm" in fresh.inspect_asm(fresh.signatures[0]))"""
    env = {
        "NUMBA_CPU_NAME": "skylake-avx512",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    assert run([sys.executable, "-c", code], TOP, env).strip() == "True"
