"""Batches on local processes, and on a real Dask scheduler and workers on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil
import pytest

from tests.helpers import (
    AFM,
    ENDLESS,
    ROOT,
    command,
    json_lines,
    started,
    wait_until,
    without_times,
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and process groups")

# Cluster workers run in another folder, where they cannot see the last one's data file.
FILES = ["problems/paper/p2.yaml", "nowhere.yaml", "problems/examples/projects.yaml"]
BATCH = ["solve", *FILES, "--runs", 2]


@pytest.fixture(scope="module")
def expected():
    return [without_times(r) for r in json_lines(command(*BATCH, "--format", "json").stdout)]


@pytest.fixture
def busy_batch(tmp_path):
    """Its first result is out, and both workers are in runs that never end."""
    for name in ("a", "b"):
        (tmp_path / f"{name}.yaml").write_text(ENDLESS)
    files = ["problems/paper/p1.yaml", tmp_path]
    with started(*AFM, "solve", *files, "--time-limit", 100, "-j", 2, "--format", "json") as run:
        assert json.loads(run.stdout.readline())["problem"] == "p1"
        workers = psutil.Process(run.pid).children()
        wait_until(lambda: all(worker.cpu_times().user > 0.3 for worker in workers))
        yield run, workers


def are_gone(workers):
    def is_alive(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() != psutil.STATUS_ZOMBIE

    return not any(map(is_alive, workers))


def test_results_keep_input_order_and_go_past_a_bad_file(expected):
    assert [(r["problem"], r["seed"], r["status"]) for r in expected] == [
        (name, seed, status)
        for name, status in (("p2", "optimal"), ("nowhere", "error"), ("projects", "optimal"))
        for seed in (0, 1)
    ]


def test_runs_of_one_file_load_it_once():
    from afm_cli.runs.tasks import make_tasks
    from afm_cli.search.core.options import Options

    first, second = make_tasks([str(ROOT / FILES[0])], 2, Options(), {}, None)
    assert first.load() is second.load()


def test_local_workers_change_nothing(expected):
    done = command(*BATCH, "--format", "json", "-j", 3)
    assert [without_times(r) for r in json_lines(done.stdout)] == expected
    assert done.returncode == 2


def test_the_summary_names_the_best_seed():
    arguments = ["solve", "-", "--runs", 3, "-j", 3, "--max-evaluations", 20_000]
    records = json_lines(command(*arguments, "--format", "json", stdin=ENDLESS).stdout)
    best = min(records, key=lambda record: record["objective"])
    assert (
        f"{best['objective']} with seed {best['seed']}" in command(*arguments, stdin=ENDLESS).stdout
    )


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interrupt_collects_the_best_points_and_leaves_no_process(busy_batch, number, code):
    run, workers = busy_batch
    os.killpg(run.pid, number)
    assert [record["stop_reason"] for record in json_lines(run.stdout.read())] == [
        "interrupted"
    ] * 2
    assert (run.wait(60), run.stderr.read()) == (code, "")
    assert are_gone(workers)


def test_an_interrupt_waits_for_a_worker_that_gets_no_processor_time(busy_batch):
    run, workers = busy_batch
    workers[0].suspend()
    os.killpg(run.pid, signal.SIGINT)
    time.sleep(2)
    workers[0].resume()
    assert len(json_lines(run.stdout.read())) == 2


def test_a_dead_worker_is_an_error(busy_batch):
    run, workers = busy_batch
    workers[0].kill()
    assert run.wait(60) == 2
    assert "a worker process died" in run.stderr.read()
    assert are_gone(workers)


def test_a_worker_that_dies_in_mid_message_is_an_error(monkeypatch):
    from multiprocessing.connection import Connection

    from afm_cli.runs import processes
    from afm_cli.runs.tasks import Task
    from afm_cli.search.core.options import Options
    from afm_cli.support.errors import AfmError

    def die_while_sending(pipe, observer):
        os.write(Connection.fileno(pipe), b"\0\1\0\0 a part of 64 kB")
        os._exit(1)

    monkeypatch.setattr(processes, "_serve", die_while_sending)
    with closing(processes.ProcessPool(2, None)) as pool, pytest.raises(AfmError, match="died"):
        pool.submit(Task("large", "#" * 10**6, Options())).result(timeout=60)


def test_an_interrupt_while_workers_start_is_quiet():
    with started(*AFM, "solve", "problems/paper/p1.yaml", "--runs", 999, "-j", 70) as run:
        wait_until(lambda: psutil.Process(run.pid).children())
        os.killpg(run.pid, signal.SIGINT)
        assert (run.communicate(timeout=60)[1], run.returncode) == ("", 130)


def test_a_task_that_kills_its_workers_is_one_error():
    from concurrent.futures import Future

    from distributed import KilledWorker

    from afm_cli.runs.cluster import ClusterPool
    from afm_cli.runs.tasks import Task
    from afm_cli.search.core.options import Options

    future = Future()
    future.set_exception(KilledWorker("task", None, 3))
    result = ClusterPool.__new__(ClusterPool).result(Task("a.yaml", "", Options()), future)
    assert (result.status, result.file) == ("error", "a.yaml")


def test_workers_do_not_outlive_a_killed_parent(busy_batch):
    run, workers = busy_batch
    run.kill()
    wait_until(lambda: are_gone(workers))


def test_an_unreachable_scheduler_is_an_error(monkeypatch):
    from afm_cli.runs import cluster
    from afm_cli.support.errors import AfmError

    monkeypatch.setattr("afm_cli.workers.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:  # ours, and never listening
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(AfmError, match="cannot reach"):
            cluster.ClusterPool(f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_a_cluster_gives_the_same_results_and_survives_a_killed_worker(tmp_path, expected):
    from distributed import Client

    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", tmp_path / "scheduler.json"]
    elsewhere = {"cwd": tmp_path, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    worker = [*dask, "worker", *local, "--nthreads", 1, "--no-nanny"]
    with (
        started(*dask, "scheduler", "--port", 0, *local, **elsewhere) as scheduler,
        started(*worker, **elsewhere) as victim,
        started(*worker, **elsewhere),
        Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=60) as client,
    ):
        client.wait_for_workers(2, timeout=60)
        remote = ["--format", "json", "--scheduler", client.scheduler.address]
        client.close()
        assert [without_times(r) for r in json_lines(command(*BATCH, *remote).stdout)] == expected

        # A batch that was cut short goes on there too.
        command(*BATCH, "-o", results := tmp_path / "results.jsonl")
        results.write_text((text := results.read_text())[: len(text) // 2])
        command(*BATCH, "-o", results, "--resume", *remote)
        assert [without_times(r) | {"fingerprint": 0} for r in json_lines(results.read_text())] == [
            each | {"fingerprint": 0} for each in expected
        ]

        # Each call comes back to the client's log, and goes out with the next task.
        (tmp_path / "calls.yaml").write_text("variables: {x: [0, 99]}\nminimize: f(x)")
        (tmp_path / "f.py").write_text("def f(x): return abs(x - 41)")
        log = tmp_path / "calls.jsonl"
        calling = ["solve", tmp_path / "calls.yaml", "--functions", tmp_path / "f.py"]
        for total in (7, 14):
            done = command(*calling, "--calls", log, "--max-calls", 7, "--no-noisy", *remote)
            assert json.loads(done.stdout)["calls"] == 7
            assert len({str(each["arguments"]) for each in json_lines(log.read_text())}) == total

        # With --parallel the calls go to the cluster, and one that crashes takes no worker along.
        (tmp_path / "f.py").write_text(
            "import os\ndef f(x): return abs(x - 41) if x else os.abort()"
        )
        done = command(*calling, "--parallel", 2, "--on-error", "skip", "--max-calls", 25, *remote)
        assert [json.loads(done.stdout)[key] for key in ("objective", "failed_calls")] == [0, 1]

        (tmp_path / "endless.yaml").write_text(ENDLESS)
        batch = ["solve", tmp_path / "endless.yaml", "--runs", 6, "--max-evaluations", 200_000]
        with started(*AFM, *batch, *remote) as run:
            first = run.stdout.readline()
            victim.kill()
            survived = json_lines(first + run.stdout.read())
            assert run.wait(60) == 0
        alone = json_lines(command(*batch, "--format", "json").stdout)
        assert list(map(without_times, survived)) == list(map(without_times, alone))

        # One worker is left. If an orphaned task ran on, the next batch would never get its turn.
        endless = ["solve", BATCH[1], batch[1], "--time-limit", 1000]
        with started(*AFM, *endless, *remote) as run:
            run.stdout.readline()
        assert command(*BATCH[:2], *remote).returncode == 0

        with started(*AFM, *batch, "--runs", 1000, *remote) as run:
            run.stdout.readline()
            scheduler.kill()
            errors = run.communicate(timeout=60)[1]
        assert run.returncode == 2
        assert "Traceback" not in errors, errors
        assert "lost the Dask scheduler" in errors
