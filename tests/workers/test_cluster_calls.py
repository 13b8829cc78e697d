"""What a Dask worker does for a call, and what the search does when the cluster is gone."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from afm_cli.calls.drivers import Call, CallFailed, DriverBroken
from afm_cli.support.errors import AfmError
from afm_cli.workers import cluster, cluster_calls
from afm_cli.workers.call_processes import CallProcess
from afm_cli.workers.code import Code


@pytest.fixture
def code(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_calls, "is_orphan", lambda: False)
    (path := tmp_path / "f.py").write_text("import os\ndef pid(x): return os.getpid() // x\n")
    return Code.of_file(path)


def call_of(x):
    return Call("pid", [x], {}, [x], None)


def test_a_worker_keeps_its_process_for_the_next_call_and_then_retires_it(code):
    (first, _), (second, _) = (cluster_calls._perform(code, None, call_of(1)) for _ in range(2))
    assert first == second
    assert "ZeroDivisionError" in str(cluster_calls._perform(code, None, call_of(0))[1])
    (process,) = cluster_calls._idle
    for _ in range(2):
        cluster_calls._retire(process)
    assert not cluster_calls._idle


def test_a_process_that_is_closed_before_its_first_call_makes_none(code):
    (process := CallProcess(code, None)).close()
    with pytest.raises(CallFailed):
        process.perform(call_of(1))


class Deserted(cluster.Cluster):
    """A scheduler that answers, but has had no workers for long."""

    def __init__(self, address):
        self._address, self._checked, self._had_workers = address, 0, -99
        self.executor, self.client, self.scheduler = ThreadPoolExecutor(1), self, self
        self.ncores = None

    def sync(self, *_, **__):
        return {}

    def close(self):
        self.executor.shutdown()


def test_a_scheduler_with_no_workers_ends_the_wait(code, monkeypatch):
    with pytest.raises(AfmError, match="no workers"):
        Deserted("here").check()
    monkeypatch.setattr(cluster_calls, "Cluster", Deserted)
    monkeypatch.setattr(cluster_calls, "_perform", lambda *_: (1, None))
    driver = cluster_calls.ClusterDriver("here", code, 1, None)
    driver.send(call_of(1))
    assert isinstance(driver.receive().error, DriverBroken)
    driver.close()
