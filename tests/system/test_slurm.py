"""The job array on a one-node Slurm cluster that the test starts on loopback."""

import json
import os
import shutil
import socket
import tempfile
from pathlib import Path

import pytest

from harness import BUILD, ROOT, call, counts, run, wait_for

pytestmark = pytest.mark.deployment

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
    if os.geteuid() != 0 or not shutil.which("slurmctld"):
        pytest.skip("this needs root, and `deploy/install-packages.sh slurm`")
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


def test_a_job_array_and_its_merge_give_the_whole_run(cluster, monkeypatch):
    wait_for(lambda: "idle" in call("sinfo", status=None).stdout, 120)
    monkeypatch.setenv("BEAMLINK", str(BUILD / "bin/beamlink"))
    options = "--snr 12,18 --frames 10001"
    call(ROOT / "deploy/slurm/submit.sh", "4 shards", options)
    wait_for(Path("shards/result.json").exists, 240)
    assert counts(json.loads(Path("shards/result.json").read_text())) == counts(run(options))
    wait_for(lambda: not call("squeue --noheader").stdout)
