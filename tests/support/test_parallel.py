"""A sweep gives the same numbers wherever it runs, shows progress, and can be stopped."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, wait

import numpy as np
import psutil
import pytest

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


@pytest.fixture(scope="module")
def client():
    """A real cluster, with a scheduler and two worker processes."""
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, cluster.get_client() as own:
        yield own


@pytest.fixture(params=["client", "executor"])
def dask(request, client):
    return client if request.param == "client" else client.get_executor()


@pytest.mark.slow
def test_dask_repeats_and_extends_a_sweep(dask):
    for replicas in 2, 2, 2, 3, 4, 4, 5, 2:
        assert np.array_equal(sweep(executor=dask, replicas=replicas), sweep(replicas=replicas))
    twice = sovlib.fundamental_diagram(0.4, [0.5, 0.5], 50, steps=50, burn_in=0, executor=dask)
    assert twice.flux[0] == twice.flux[1] > 0


@pytest.mark.slow
def test_dask_runs_overlapping_sweeps(dask):
    counts = [1, 4, 2, 4, 1, 3]
    with ThreadPoolExecutor(3) as callers:
        results = callers.map(lambda replicas: sweep(executor=dask, replicas=replicas), counts)
        for replicas, result in zip(counts, results, strict=True):
            assert np.array_equal(result, sweep(replicas=replicas))


@pytest.mark.slow
def test_an_interrupted_sweep_cancels_its_own_jobs_and_no_others(dask, client, monkeypatch):
    """The workers are held up, so that every job is still waiting when Ctrl-C comes."""
    from distributed import Event

    def wait_or_interrupt(futures, timeout):
        if threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt
        submitted.set()
        return wait(futures, timeout)

    expected, gate, submitted = sweep(), Event(client=client), threading.Event()
    theirs = [client.submit(gate.wait, pure=False), dask.submit(gate.wait, pure=False)]
    monkeypatch.setattr(parallel, "wait", wait_or_interrupt)
    with ThreadPoolExecutor(1) as background:
        twin = background.submit(sweep, executor=dask)
        submitted.wait()
        before = set(client.futures)
        try:
            with pytest.raises(KeyboardInterrupt):
                sweep(executor=dask)
            assert set(client.futures) <= before
        finally:
            gate.set()
        assert np.array_equal(twin.result(), expected)
    monkeypatch.undo()
    assert [future.result() for future in theirs] == [True, True]
    assert np.array_equal(sweep(executor=dask), expected)


@pytest.mark.slow
def test_dask_gives_the_same_numbers_even_when_a_worker_dies(client):
    victim, pid = next(iter(client.run(os.getpid).items()))
    with ThreadPoolExecutor(1) as background:
        running = background.submit(sweep, executor=client, steps=6e5)
        while not client.processing()[victim]:
            assert not running.done()
            time.sleep(0.01)
        psutil.Process(pid).kill()
        assert np.array_equal(running.result(), sweep(steps=6e5))
    assert pid not in client.run(os.getpid).values()


@pytest.mark.parametrize("endless", [sweep, sovlib.simulate])
def test_ctrl_c_ends_an_endless_run_and_its_threads(endless, backend):
    sovlib.simulate(steps=1, backend=backend)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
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
