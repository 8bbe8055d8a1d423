"""The job array on a one-node Slurm cluster that the test starts on loopback."""

import json
import os
import shutil
import socket
import tempfile
from pathlib import Path

import pytest

from harness import BUILD, ROOT, call, counts, needs, run, wait_for

SUBMIT = ROOT / "deploy/slurm/submit.sh"

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture
def cluster(lab, monkeypatch):
    needs(os.geteuid() == 0, "root")
    needs(shutil.which("slurmctld"), "`deploy/install-packages.sh slurm`")
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        ports = [a.getsockname()[1], b.getsockname()[1]]
    with tempfile.TemporaryDirectory() as name:
        home, host = Path(name), "localhost"
        home.chmod(0o755)
        (home / "slurm.conf").write_text(CONFIGURATION.format(host=host, ports=ports, home=home))
        monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        call("mungekey --create --keyfile", home / "munge.key")
        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        daemons = [lab.start("munged --foreground --force", files, f"--socket={home}/munge.socket")]
        wait_for((home / "munge.socket").exists)
        daemons += [lab.start("slurmctld -D"), lab.start("slurmd -D -N", host)]
        yield
        for daemon in reversed(daemons):
            daemon.stop()
            print(daemon.log()[-2000:])


@pytest.mark.deployment
@pytest.mark.thorough
def test_a_job_array_and_its_merge_give_the_whole_run(cluster, monkeypatch):
    wait_for(lambda: "idle" in call("sinfo", status=None).stdout, 120)
    monkeypatch.setenv("BEAMLINK", str(BUILD / "bin/beamlink"))
    options = "--snr 12,18 --frames 10001"
    call(SUBMIT, "4 shards", options)
    wait_for(Path("shards/result.json").exists, 240)
    assert counts(json.loads(Path("shards/result.json").read_text())) == counts(run(options))
    wait_for(lambda: not call("squeue --noheader").stdout)


SBATCH = """#!/bin/bash
# Stands in for Slurm: runs each job at once.
last=0
while [[ $1 == --* ]]; do
    [[ $1 != --array=* ]] || last=${1##*-}
    shift
done
for SLURM_ARRAY_TASK_ID in $(seq 0 "$last"); do
    export SLURM_ARRAY_TASK_ID
    [[ -e hold ]] || "$@" >/dev/null
done
echo 1
"""


@pytest.fixture
def sbatch(monkeypatch):
    Path("sbatch").write_text(SBATCH)
    Path("sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{BUILD / 'bin'}:{os.environ['PATH']}")


@pytest.mark.parametrize("rule", ["--frames 301", "--min-frame-errors 20"])
def test_submitting_again_continues_or_changes_nothing(sbatch, rule):
    def files():
        return {path: path.read_bytes() for path in Path("d").iterdir()}

    call(SUBMIT, "2 d --snr 9,12", rule)
    before = files()
    for other in (
        "2 d --snr 9,12 --frames 500",
        f"2 d --snr 12,15 {rule}",
        f"3 d --snr 9,12 {rule}",
        f"1 d --snr 9,12 {rule}",
        f"2 d --snr 9,12 --mod qpsk {rule}",
    ):
        assert call(SUBMIT, other, status=2).stderr and files() == before
    assert (
        "cannot"
        in call(
            "beamlink run --frames 9 --shard 0/2 --resume --output d/shard-0.json", status=2
        ).stderr
    )
    Path("hold").touch()
    call(SUBMIT, "2 d --snr 9,12,15", rule)
    assert not Path("d/result.json").exists() and Path("d/previous-result.json").exists()
    Path("hold").unlink()
    call(SUBMIT, "2 d --snr 9,12,15", rule)
    assert counts(json.loads(Path("d/result.json").read_text())) == counts(
        run("--snr 9,12,15", rule)
    )


@pytest.mark.parametrize("options", ["--mod 5qam", "--frmes 9", "--output r.json", "none.ini"])
def test_bad_options_are_refused_before_anything_is_queued(sbatch, options):
    assert options.split()[0] in call(SUBMIT, "2 d", options, status=2).stderr
    assert not Path("d").exists()
