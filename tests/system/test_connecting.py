"""Addresses and keys: what must connect does, and what cannot says why."""

import socket
from pathlib import Path

import pytest

from harness import beamlink, counts, needs, refusal, run, wait_for


def test_each_way_of_not_connecting_has_its_own_message(lab):
    beamlink("keygen keys friend stranger")
    Path("keys/allowed/stranger.pub").unlink()
    lab.start_channel().stop()
    closed, lab.address = lab.address, "127.0.0.1:0"
    keyless = lab.start_channel().first_line()
    lab.address = "127.0.0.1:0"
    locked = lab.start_channel("--keys keys").first_line()
    cases = {
        "no..such": "cannot resolve the name no..such",  # no resolver sends such a name out
        closed: "nothing accepts connections",
        locked: " --key",
        f"{locked} --key keys/stranger.key": "refused our key",
        f"{keyless} --key keys/friend.key": "--keys",
    }
    for route, message in cases.items():
        lab.address, *lab.key = route.split()
        cases[route] = (message, lab.start_client("status"), lab.start_worker("rx"))
    said = set()
    for message, client, worker in cases.values():
        client.finish(1)
        assert message in client.log()
        said.add(client.log().split(": ", 2)[2])
        wait_for(lambda: message in worker.log())
    assert len(said) == len(cases)


@pytest.mark.long
def test_a_name_with_only_an_ipv6_address_connects(lab, monkeypatch):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        needs(False, "an IPv6 loopback")
    Path("hosts").write_text("::1 only-six\n")
    monkeypatch.setenv("NSS_WRAPPER_HOSTS", "hosts")
    monkeypatch.setenv("LD_PRELOAD", "libnss_wrapper.so")
    lab.address = "only-six:0"
    lab.address = lab.start_channel().first_line().replace("[::1]", "only-six")
    lab.start_worker("tx"), lab.start_worker("rx")
    assert counts(run("--snr 12", lab.route())) == counts(run("--snr 12"))


def test_localhost_still_reaches_an_ipv4_daemon(lab):
    lab.start_channel()
    assert "no run" in refusal("results x --connect", lab.address.replace("127.0.0.1", "localhost"))


@pytest.mark.long
@pytest.mark.thorough
def test_with_keys_a_batch_at_the_size_limit_passes(lab):
    beamlink("keygen keys friend")
    lab.key = ["--key", "keys/friend.key"]
    lab.start_all("--keys keys")
    options = "--streams 1 --mod qpsk --code none --frame-bits 524288 --frames 32 --snr 3"
    assert counts(run(options, lab.route())) == counts(run(options))
