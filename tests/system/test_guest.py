"""The library inside another program, and the programs inside a cluster's limits."""

import json
import os
import sys

import pytest

from harness import BUILD, call, counts, run

pytestmark = pytest.mark.long  # the sanitizers' own address space is far beyond these limits
HOST = """
import ctypes, locale, sys
locale.setlocale(locale.LC_ALL, "")
blas, ours = ctypes.CDLL("libopenblas.so.0"), ctypes.CDLL(sys.argv[1])
blas.openblas_set_num_threads(2)
ours.beamlink_run_create.restype = ctypes.c_void_p
ours.beamlink_run_json.restype = ctypes.c_char_p
run = ctypes.c_void_p(ours.beamlink_run_create())
for option in sys.argv[2:]:
    assert ours.beamlink_run_set(run, *option.encode().split(b"=")) == 0
assert ours.beamlink_run_execute(run, 0) == 0
assert blas.openblas_get_num_threads() == 2 and locale.str(0.5) == "0,5"
print(ours.beamlink_run_json(run).decode())
"""


def test_the_library_ignores_the_locale_and_leaves_openblas_alone(tmp_path):
    call("localedef -i de_DE -f UTF-8", tmp_path / "de_DE.UTF-8")
    environment = {**os.environ, "LOCPATH": str(tmp_path), "LC_ALL": "de_DE.UTF-8"}
    options = ["snr=7.5", "sampling=importance", "precision=0.3", "antennas=4x2"]
    host = call(
        [sys.executable, "-c", HOST], BUILD / "lib/libbeamlink.so", options, env=environment
    )
    assert counts(json.loads(host.stdout)) == counts(run([f"--{option}" for option in options]))


LIMITED = "timeout -s KILL 60 prlimit --as=204800000"


@pytest.mark.parametrize("program", ["beamlink", "beamlink-channel", "beamlink-rx"])
def test_the_programs_start_in_little_address_space(program):
    assert program in call(LIMITED, BUILD / "bin" / program, "--version").stdout


SAMPLED = "--antennas 8x2 --snr 10 --sampling importance --frames 99"


@pytest.mark.parametrize("threads", [2, 4, 8, 64])
def test_runs_work_in_little_address_space(threads):
    command = f"run --format json {SAMPLED} --threads {threads}"
    limited = call(LIMITED, BUILD / "bin/beamlink", command).stdout
    assert counts(json.loads(limited)) == counts(run(SAMPLED))


def test_the_library_works_in_little_address_space():
    assert "15 dB: BER" in call(LIMITED, BUILD / "tests/example-curve").stdout


HEAPS = """
import ctypes, sys
ours = ctypes.CDLL(sys.argv[1])
ours.beamlink_run_create.restype = ctypes.c_void_p
run = ctypes.c_void_p(ours.beamlink_run_create())
for name, value in ((b"snr", b"10"), (b"frames", b"20000")):
    assert ours.beamlink_run_set(run, name, value) == 0
assert ours.beamlink_run_execute(run, 4) == 0
ctypes.CDLL(None).malloc_stats()
"""


def test_threads_share_one_heap_only_where_addresses_are_limited():
    def heaps(*limit):
        host = call(*limit, [sys.executable, "-c", HEAPS], BUILD / "lib/libbeamlink.so")
        return host.stderr.count("Arena ")

    assert heaps("prlimit --as=4000000000") == 1
    assert heaps() > 1
