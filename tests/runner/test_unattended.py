"""Faults, clusters and comparisons. Processes are real, and every address is this machine's own."""

import errno
import json
import os
import pickle
import random
import re
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest
from distributed import LocalCluster

from scr_cli.capital.inner import Valuer
from scr_cli.store import files
from scr_cli.store.journal import Journal
from tests.steps.test_quarter_end import tables

# The command, which freezes at its Nth write, so that the moment of a kill does not depend on the machine's speed.
FREEZING_COMMAND = """
import itertools, os, signal, sys
from scr_cli.cli.app import main
from scr_cli.store.journal import Journal

# A shell starts its background jobs with this signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
moment, writes = int(sys.argv.pop(1)), itertools.count(1)

def freezing(write):
    def counted(*arguments):
        if next(writes) == moment:
            os.kill(os.getpid(), signal.SIGSTOP)
        return write(*arguments)
    return counted

os.fsync, os.rename, Journal.write = map(freezing, (os.fsync, os.rename, Journal.write))
main()
"""


@pytest.fixture
def longer(closing):
    """Its nested step has 100 blocks."""
    closing.write_text(closing.read_text().replace("outer: 400, inner: 16", "outer: 800, inner: 512") + "aggregate:\n")
    return closing


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def journal_bytes(folder):
    try:
        return sum(path.stat().st_size for path in folder.glob(".scr-work/nested.*.blocks"))
    except FileNotFoundError:
        return 0


def test_a_run_killed_at_random_moments_resumes_to_the_same_tables(scr, longer, tmp_path, monkeypatch):
    assert scr("run", longer, "--out", "calm").code == 0
    folder, moments = tmp_path / "killed", random.Random(0)
    for writes, stop in (
        ((1, 6), signal.SIGKILL),
        ((8, 18), signal.SIGKILL),
        ((25, 40), signal.SIGINT),
        ((25, 40), signal.SIGKILL),
    ):
        command = [sys.executable, "-c", FREEZING_COMMAND, str(moments.randint(*writes))]
        process = subprocess.Popen([*command, "run", longer, "--out", folder, "--quiet"], stderr=subprocess.PIPE)
        assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
        second_run = scr("run", longer, "--out", folder)
        process.send_signal(stop)
        process.send_signal(signal.SIGCONT)
        assert (second_run.code, b"Traceback" in process.communicate()[1]) == (4, False)

    valued, call = [], Valuer.__call__
    monkeypatch.setattr(Valuer, "__call__", lambda self, outer: valued.append(outer) or call(self, outer))
    outcome = scr("run", longer, "--out", folder)
    finished = int(re.search(r"nested: started, resuming after (\d+)", outcome.err)[1])
    assert (outcome.code, finished + len(valued), finished > 20) == (0, 100, True)
    assert tables(folder) == tables(tmp_path / "calm")
    assert "stopped: KeyboardInterrupt" in (folder / "scr.log").read_text()


def test_failed_writes_leave_the_earlier_result_and_lose_no_block(scr, closing, tmp_path, monkeypatch):
    assert scr("nested", closing, "--out", "calm", seed=2).code == scr("nested", closing).code == 0
    folder, fsync = tmp_path / "out/closing", os.fsync
    earlier, writes_left = tables(folder), 0

    def filling_up(descriptor):
        nonlocal writes_left
        if (writes_left := writes_left - 1) < 0:
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(descriptor)

    monkeypatch.setattr(files.os, "fsync", filling_up)
    logs = ""
    for allowed in range(0, 40, 3):
        writes_left = allowed
        logs += (outcome := scr("nested", closing, seed=2)).err
        if outcome.code == 0:
            break
        assert (outcome.code, "No space left" in outcome.err) == (1, True)
        assert all(
            content in (earlier[name], tables(tmp_path / "calm")[name]) for name, content in tables(folder).items()
        )
        assert len(tables(folder)) == len(earlier)
    assert "resuming after" in logs
    assert tables(folder) == tables(tmp_path / "calm")


def test_a_journal_drops_a_torn_record_and_runs_no_code(tmp_path):
    with Journal(path := tmp_path / "blocks") as journal:
        for block, result in enumerate(([1.5], print, "torn")):
            journal.write(0, block, result)
    path.write_bytes(path.read_bytes()[:-3])
    with Journal(path) as journal:
        assert (len(journal), journal.read(0, 0)) == (2, [1.5])
        with pytest.raises(pickle.UnpicklingError):
            journal.read(0, 1)


def test_a_cluster_gives_the_same_tables_even_if_a_worker_is_killed(scr, longer, tmp_path):
    steps = {
        "standard_formula__both_regimes": False,
        "lsmc": {"fitting": 3_000, "degree": 2, "outer": 40_000, "validation": {"paths": 64}},
        "scenarios__paths": 2_048,
    }
    calm = scr("run", longer, "--out", "calm", **steps).code
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        victim = cluster.workers[0].pid

        def kill_midway():
            wait_for(lambda: journal_bytes(tmp_path / "cluster") > 20_000)
            os.kill(victim, signal.SIGKILL)

        (killer := threading.Thread(target=kill_midway, daemon=True)).start()
        outcome = scr("run", longer, "--out", "cluster", execution__scheduler=cluster.scheduler_address, **steps)
        assert (outcome.code, killer.is_alive()) == (calm, False), outcome.err
        assert cluster.workers[0].pid != victim
    assert tables(tmp_path / "cluster") == tables(tmp_path / "calm")


def test_a_scheduler_that_does_not_answer_is_named(scr, closing):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        outcome = scr("nested", closing, execution={"scheduler": address, "timeout": 1})
    assert (outcome.code, f"no answer from {address} within 1 s" in outcome.err) == (1, True)


def test_a_folder_of_a_newer_format_is_refused(scr, closing, tmp_path):
    assert scr("generate-scenarios", closing).code == 0
    manifest = tmp_path / "out/closing/manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 3}))
    for outcome in (scr("generate-scenarios", closing), scr("compare", "out/closing", "out/closing")):
        assert (outcome.code, "format version 3" in outcome.err) == (2, True)


def test_compare(scr, closing, tmp_path):
    assert scr("nested", closing, "--out", "a").code == scr("nested", closing, "--out", "b", seed=2).code == 0
    assert scr("compare", "a", "--save", "baseline.json").code == scr("compare", "baseline.json", "a").code == 0
    assert str(tmp_path) not in (tmp_path / "baseline.json").read_text()
    found = scr("compare", "baseline.json", "b", "--json")
    assert (found.code, found.summary["config"]) == (3, [{"key": "seed", "first": 1, "second": 2}])
    gap = next(abs(row["second"] - row["first"]) for row in found.summary["results"] if row["key"] == "nested.scr")
    assert [scr("compare", "a", "b", "--only", "*.scr", "--abs", size * gap).code for size in (0.99, 1.01)] == [3, 0]
    assert [scr("compare", "a", "b", "--se", errors).code for errors in (0.01, 4)] == [3, 0]
    assert [scr("compare", "a", "b", "--only", "*.own_funds", "--rel", share).code for share in (1e-6, 0.1)] == [3, 0]
    assert scr("compare", "a", "--save", closing).code == scr("compare", "a", "b", "--only", "nothing").code == 2

    # Nested's results are now those of other inputs, so they are left out, and missed.
    assert scr("run-alm", closing, "--out", "b").code == 0
    stale = scr("compare", "a", "b")
    assert (stale.code, "left out" in stale.err, "absent" in stale.out) == (3, True, True)
