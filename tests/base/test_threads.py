import io
import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import oracles
import pytest
import threadpoolctl

import dcinverse as dci
from dcinverse.base import cores, progress
from dcinverse.base.threads import computing, parallel_map


@pytest.fixture
def eight_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(8)), raising=False)
    monkeypatch.setattr(cores, "_container_cores", lambda: 99)
    monkeypatch.setattr(multiprocessing, "parent_process", lambda: None)
    for name in cores._GRANTS:
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("grants", "expected"),
    [
        ({}, 8),
        ({"OMP_NUM_THREADS": "3,2"}, 3),
        ({"OMP_NUM_THREADS": "64"}, 8),
        ({"OMP_NUM_THREADS": "many", "SLURM_CPUS_PER_TASK": "0"}, 8),
        ({"OMP_NUM_THREADS": "4", "SLURM_CPUS_PER_TASK": "2"}, 2),
        ({"SLURM_CPUS_ON_NODE": "5"}, 5),
    ],
)
def test_the_default_is_the_least_grant(eight_cores, monkeypatch, grants, expected):
    for name, value in grants.items():
        monkeypatch.setenv(name, value)
    assert cores.thread_count() == expected
    with computing("", 6):
        assert cores.thread_count() == 6


def test_a_worker_of_a_pool_takes_one_core_unless_it_is_granted_more(eight_cores, monkeypatch):
    monkeypatch.setattr(multiprocessing, "parent_process", object)
    assert cores.thread_count() == 1
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    assert cores.thread_count() == 2


@pytest.mark.parametrize(("quota", "expected"), [("250000 100000", 3), ("max 100000", sys.maxsize)])
def test_a_containers_quota_counts(quota, expected, tmp_path, monkeypatch):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr(cores, "_CONTAINER_QUOTA", tmp_path / "cpu.max")
    assert cores._container_cores.__wrapped__() == expected


class Census:
    def __init__(self):
        self.present, self.most = set(), 0

    def __call__(self, item):
        self.present.add(threading.get_ident())
        self.most = max(self.most, len(self.present))
        time.sleep(0.01)
        self.present.remove(threading.get_ident())
        return item


def test_nested_work_fills_the_allowance_and_keeps_to_it():
    census, together = Census(), threading.Barrier(3, timeout=30)
    with computing("", 3):
        found = parallel_map(lambda k: parallel_map(census, range(k, k + 4)), range(2))
        parallel_map(lambda _: together.wait(), range(3))
    assert found == [[0, 1, 2, 3], [1, 2, 3, 4]]
    assert census.most <= 3


def test_callers_in_threads_of_their_own_share_the_cores(eight_cores, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    census, together = Census(), threading.Barrier(2, timeout=30)

    def call(_):
        with computing(""):
            together.wait()
            parallel_map(census, range(4))

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(call, range(2)))
    assert census.most <= 2


def test_the_linear_algebra_keeps_to_the_allowance():
    def blas_threads():
        pools = threadpoolctl.threadpool_info()
        return {pool["num_threads"] for pool in pools if pool["user_api"] == "blas"}

    with threadpoolctl.threadpool_limits(2):
        with computing("", 1):
            assert blas_threads() == {1}
        assert blas_threads() == {2}


@pytest.mark.parametrize("ending", [KeyboardInterrupt, dci.InputError])
def test_ctrl_c_or_a_failure_stops_the_other_threads(ending):
    together, outlived = threading.Barrier(2, timeout=30), []

    def work(task):
        together.wait()
        if task and ending is dci.InputError:
            raise ending
        if task:
            signal.raise_signal(signal.SIGINT)
        with progress.progress("") as advance:
            for _ in range(3000):
                time.sleep(0.01)
                advance(1)
        outlived.append(task)

    before = threading.active_count()
    with pytest.raises(ending), computing("", 2):
        parallel_map(work, range(2))
    assert not outlived
    assert threading.active_count() == before


def test_a_terminal_shows_long_work_and_its_outermost_part(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def wait_for(self, text):
            for _ in range(3000):
                if text in self.getvalue():
                    return
                time.sleep(0.01)
            pytest.fail(f"{text} was not shown")

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_SECONDS_UNSEEN", 60)
    with computing("Brief"):
        pass
    assert not terminal.getvalue()
    monkeypatch.setattr(progress, "_SECONDS_UNSEEN", 0)
    with computing("Whole"):
        terminal.wait_for("Whole")
        with progress.progress("Outer", 4) as advance, progress.progress("Inner"):
            advance(1)
            terminal.wait_for("25%")
    assert "Inner" not in terminal.getvalue()


MODEL = oracles.model_on(nx.cycle_graph(10), coupling=0.4)


def test_samples_are_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr("dcinverse.statistics.sampling._LEAST_STEPS_OF_A_SET", 1)
    one, three = (dci.sample(MODEL, 220_001, seed=1, thin=10, threads=k) for k in (1, 3))
    assert one.shape == (220_001, 10)
    np.testing.assert_array_equal(one, three)
    chains = one[: 63 * 3438].reshape(63, 3438, 10)
    assert len({chain.tobytes() for chain in chains}) == 63
    assert np.abs(one.mean(axis=0) - dci.exact_moments(MODEL).magnetizations).max() < 0.01


@pytest.mark.parametrize(("method", "options"), [("dc", {}), ("pl", {"penalty": "l2"})])
def test_fits_are_the_same_on_any_number_of_threads(method, options):
    spins = oracles.independent_samples(MODEL, 800)
    one, three = (dci.fit(spins, method, threads=k, **options) for k in (1, 3))
    np.testing.assert_array_equal(one.couplings, three.couplings)
    np.testing.assert_array_equal(one.coupling_errors, three.coupling_errors)
    assert one.options == three.options


def test_a_fits_later_work_keeps_to_its_threads(monkeypatch):
    fit = dci.fit(oracles.independent_samples(MODEL, 300), "dc", threads=5)
    monkeypatch.setattr(
        "dcinverse.assessment.uncertainty.find_uncertainty",
        lambda *arguments, **keywords: seen.append(cores.thread_count()),
    )
    seen = []
    assert fit.uncertainty is None
    assert seen == [5]


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True])
def test_a_bad_number_of_threads_is_refused(threads):
    with pytest.raises(dci.InputError, match="threads must be a whole number of at least 1"):
        dci.sample(MODEL, 5, threads=threads)


def test_a_warning_points_at_the_users_line():
    with pytest.warns(dci.DcinverseWarning) as told:
        dci.fit(np.c_[oracles.independent_samples(MODEL, 300), np.ones(300)], "dc")
    assert told[0].filename == __file__
