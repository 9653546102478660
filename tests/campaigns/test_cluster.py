"""Against a real `dask scheduler` and two `dask worker` processes on loopback."""

import psutil
import pytest

import optext_exact as ox
from tests.campaigns.support import GatedSuite, answers, gone, query, start, wait_for

pytestmark = pytest.mark.slow


def test_a_cluster_that_loses_its_last_worker_says_so(tmp_path, cluster):
    address, (_, *workers) = cluster
    suite = GatedSuite(tmp_path)
    with start("bench", suite.path, "--out", suite.out, "--scheduler", address) as campaign:
        try:
            suite.held()
            for worker in workers:
                worker.kill()
            assert any("no workers left" in line for line in campaign.stderr)
        finally:
            campaign.kill()


def test_a_worker_of_another_version_is_refused(tmp_path, cluster, monkeypatch):
    from distributed import Client

    with Client(cluster[0], set_as_default=False) as client:
        client.wait_for_workers(2)
    monkeypatch.setattr("optext_exact.campaigns.cluster.__version__", "1.0.0")
    suite = {"instances": "path:3", "solvers": "exhaustive", "algorithms": []}
    with pytest.raises(ox.InputError, match=r"needs optext-exact 1\.0\.0 installed"):
        ox.bench(suite, tmp_path, scheduler=cluster[0])
    # One that joins later misses that check, and then refuses each run.
    monkeypatch.setattr("optext_exact.campaigns.cluster._check_workers", lambda *_: 2)
    with pytest.warns(RuntimeWarning, match="1 of the runs crashed"):
        ox.bench(suite, tmp_path, scheduler=cluster[0])
    [(message,)] = query(tmp_path, "SELECT message FROM runs")
    assert "needs optext-exact 1.0.0 installed" in message


def test_a_generator_and_a_rule_need_no_file_on_the_workers(tmp_path, cluster, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gen.py").write_text("from networkx import path_graph as line\n")
    (tmp_path / "pins.csv").write_text("place,object\n1,0\n")
    suite = {"instances": "gen:line(n=3)", "values": "9,4,0", "pin": "pins.csv", "algorithms": []}
    ox.bench(suite, tmp_path, solvers="exhaustive", scheduler=cluster[0])
    assert query(tmp_path, "SELECT status, value FROM runs") == [("optimal", "9")]


def test_kill_9_of_the_campaign_a_dask_worker_and_the_scheduler(tmp_path, cluster, undisturbed):
    address, (scheduler, *workers) = cluster
    suite, code = GatedSuite(tmp_path), tmp_path / "gated.py"
    command = "bench", suite.path, "--out", suite.out, "--scheduler", address

    campaign = start(*command)
    family = suite.held()
    campaign.kill()
    campaign.communicate()
    assert wait_for(lambda: all(map(gone, family)) and not any(w.children() for w in workers))

    (tmp_path / "held").unlink()
    campaign = start(*command)
    family = suite.held()
    code.rename(tmp_path / "hidden")  # the other worker gets the code with the run, or not at all
    suite.open()
    psutil.Process(family[0]).parent().kill()
    _, errors = campaign.communicate()
    assert campaign.returncode == 0, errors
    assert answers(suite.out) == undisturbed
    assert query(suite.out, "SELECT count(*) FROM runs") == [(12,)]
    assert wait_for(lambda: all(map(gone, family)))

    (tmp_path / "hidden").rename(code)
    (tmp_path / "held").unlink()
    suite.gate.touch()
    campaign = start(*command, "--seeds", "1,")
    suite.held()
    scheduler.kill()
    _, errors = campaign.communicate()
    assert campaign.returncode == 1
    assert errors.splitlines()[-1].startswith("error: lost the Dask scheduler")
    assert "Traceback" not in errors
