"""The Compose stack on a real Docker engine, under a project name of its own."""

import json
import os
import shutil
import socket
import urllib.request
from pathlib import Path

import pytest

from harness import HERE, ROOT, beamlink, call, counts, frames_in, needs, refusal, run, wait_for

pytestmark = [pytest.mark.deployment, pytest.mark.thorough]
PROJECT = f"beamlinktest{os.getpid()}"
LINK = "--snr 15 --frame-bits 100 --antennas 4x4 --mod 64qam"


def inspect(container):
    return json.loads(call("docker inspect", container).stdout)[0]


def address_of(container):
    return inspect(container)["NetworkSettings"]["Networks"][f"{PROJECT}_default"]["IPAddress"]


@pytest.fixture
def compose(lab):
    tool = "docker-compose" if shutil.which("docker-compose") else "docker compose"
    checks = ("docker info", tool + " version")
    needs(
        shutil.which("docker") and not any(call(check, status=None).returncode for check in checks),
        "a Docker engine with Compose",
    )
    image = call(HERE / "base-image.sh", timeout=1500).stdout.strip()
    lab.start_channel().stop()  # to find three free ports
    port = int(lab.address.split(":")[1])
    with socket.create_server(("127.0.0.1", 0)) as probe:
        page_port = probe.getsockname()[1]
    environment = {
        **os.environ,
        "PWD": str(Path("files").resolve()),
        "BASE_IMAGE": image,
        "BEAMLINK_PORTS": f"{port}-{port + 2}",
        "BEAMLINK_PAGE_PORT": str(page_port),
        "COMPOSE_HTTP_TIMEOUT": "300",
    }

    def compose(*parts, **options):
        file = ROOT / "deploy/docker-compose.yml"
        return call(
            tool, "-p", PROJECT, "-f", file, *parts, env=environment, timeout=1200, **options
        ).stdout

    compose.page = f"http://127.0.0.1:{page_port}/"
    yield compose
    print(compose("logs --tail 30", status=None))
    call("docker rm -f", f"{PROJECT}_squatter", status=None)
    compose("--profile tools down --volumes --rmi local --timeout 3", status=None)


def test_the_stack_runs_scales_and_survives_its_network(compose, lab):
    compose("up -d --scale receiver=2")
    containers = compose("ps -q").split()
    assert len(containers) == 5
    for container in containers:
        wait_for(lambda: inspect(container)["State"]["Health"]["Status"] == "healthy", 180)
        facts = inspect(container)
        assert (
            facts["Config"]["User"] == "beamlink"
            and facts["HostConfig"]["RestartPolicy"]["Name"] == "unless-stopped"
        )
        assert all(
            b["HostIp"] == "127.0.0.1"
            for bs in (facts["HostConfig"]["PortBindings"] or {}).values()
            for b in bs
        )

    assert "--key" in refusal("status", lab.route(), status=1)
    Path("client.key").write_text(compose("exec -T channel cat /keys/client.key"))
    lab.key = ["--key", "client.key"]
    lab.await_workers(3)
    compose("build client")
    owner = os.getuid() or 4321
    Path("files").mkdir(0o700)
    Path("files/s.ini").write_text("snr = 12")
    for path in ("files", "files/s.ini"):
        os.chown(path, owner, -1)
    compose("run --rm --no-deps -T client run s.ini --output r.json --plot r.svg")
    assert [path.stat().st_uid for path in Path("files").iterdir()] == [owner] * 3
    inside = json.loads(Path("files/r.json").read_text())
    assert counts(inside) == counts(run("--snr 12", lab.route())) == counts(run("--snr 12"))
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert b"Chart.js" in opener.open(compose.page + "chart.js").read()
    assert wait_for(lambda: b"16qam" in opener.open(compose.page + "results.csv").read())

    client = lab.start_client("run --format json --frames 1e12", LINK)
    wait_for(lambda: len(lab.ask("status")["runs"]) == 3)
    lab.await_progress()
    network = f"{PROJECT}_default"
    for service in ("transmitter", "receiver"):
        container = compose("ps -q", service).split()[0]
        call("docker network disconnect", network, container)
        lab.await_workers(2)
        call("docker network connect", network, container)
        lab.await_workers(3)
        lab.await_progress()

    # Another container takes the channel daemon's address while it is away.
    old = compose("ps -q channel").strip()
    old_address, image = address_of(old), inspect(old)["Image"]
    call("docker rm -f", old)
    call(f"docker run -d --name {PROJECT}_squatter --network", network, image, "sleep 600")
    compose("up -d --no-deps channel")
    assert address_of(compose("ps -q channel").strip()) != old_address
    wait_for(lambda: beamlink("status", lab.route(), status=None).returncode == 0)
    lab.await_workers(3)
    lab.await_progress()
    result = lab.ask("stop", lab.ask("status")["runs"][-1]["id"])
    assert (
        counts(json.loads(client.finish(130)))
        == counts(result)
        == counts(run(LINK, "--frames", frames_in(result)))
    )
