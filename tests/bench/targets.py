"""The speed targets, as ratios within one run. A machine's speed drifts, so each ratio's two sides
are timed in turn, several times, and each keeps its best."""

import importlib
import json
import os
import sys
import tempfile
import time
from pathlib import Path

from harness import BUILD, Lab, beamlink, call, point

ROUNDS = 5
FIRST = "--snr 18"
WIFI = "--ofdm wifi20 --taps 0,-3,-6"
CHAINS = [  # name, our options, IT++'s arguments, target
    ("pc 2x2, 16-QAM, rate 2/3, 18 dB", FIRST, "2 16 18 800", 250),
    ("pc 4x4, 16-QAM, rate 4/5, 18 dB", "--antennas 4x4 --rate 4/5 --snr 18", "4 16 18 300", 200),
    (
        "pc 4x4, 64-QAM, rate 4/5, 25 dB",
        "--antennas 4x4 --rate 4/5 --mod 64qam --snr 25",
        "4 64 25 40",
        500,
    ),
    ("OFDM, pc 2x2, rate 2/3, 18 dB", f"{WIFI} --snr 18", "2 16 18 400 1024", ""),
    (
        "OFDM, pc 4x4, rate 4/5, 8000 bits, 21 dB",
        f"{WIFI} --antennas 4x4 --rate 4/5 --frame-bits 8000 --snr 21",
        "4 16 21 30 8000",
        "",
    ),
]
ADAPTED_AND_BEST = ("--adapt", "--streams 2 --mcs 13")
DETECTOR_BOUND = "--scheme fp --antennas 4x4 --mod 64qam --rate 4/5 --snr 20"


def tool(name, *arguments):
    return json.loads(call(BUILD / f"bin/bench-{name}", *arguments).stdout)


def rate(*options):
    return point("--threads 1 --frames 1e12 --max-seconds 1", *options)["mbit_per_s"]


def best(*measures):
    return [max(column) for column in zip(*([m() for m in measures] for _ in range(ROUNDS)))]


def row(work, ours, peer, theirs, target):
    print(
        f"| {work} | {ours:.4g} | {peer} {theirs:.4g} | {ours / theirs:.3g} | {target} |",
        flush=True,
    )


def against_peers():
    for name, options, arguments, target in CHAINS:
        ours, theirs = best(lambda: rate(options), lambda: tool("itpp", arguments)["mbit_per_s"])
        row(name, ours, "IT++", theirs, target)
    rounds = [tool("viterbi") for _ in range(ROUNDS)]
    ours, volk, libfec = (max(r[name] for r in rounds) for name in ("beamlink", "volk", "libfec"))
    row("K = 7 Viterbi, with traceback", ours, "VOLK forward pass", volk, 5)
    row("the same", ours, "libfec", libfec, "")
    for bits, code_rate in ((1024, "1/2"), (8448, "1/3")):
        link = "--antennas 1x1 --channel awgn --mod qpsk --code nr-ldpc --iterations 10 --ebn0 -2"
        ours, theirs = best(
            lambda: rate(link, "--frame-bits", bits, "--rate", code_rate),
            lambda: tool("itpp-ldpc", bits)["mbit_per_s"],
        )
        row(f"LDPC, {bits} bits, 10 full iterations", ours, "IT++'s decoder", theirs, 300)
    slot = "--prbs 106 --mcs 16 --scheme multiplexing --antennas 1x1 --channel awgn --snr 10.6"
    ours, theirs = best(lambda: rate(slot), lambda: tool("itpp-ldpc", 8448)["mbit_per_s"])
    row("an NR slot of 106 resource blocks", ours, "IT++'s decoder", theirs, 500)
    for size in (64, 1024, 4096):
        times = tool("fft", size)
        row(
            f"FFTs of {size} points a microsecond",
            1e3 / times["beamlink"],
            "FFTW",
            1e3 / times["fftw"],
            "",
        )


def against_ourselves(one, two):
    alone, threads, daemons, long_frames = best(
        lambda: rate(FIRST),
        lambda: rate(FIRST, "--threads 2"),
        lambda: rate(FIRST, one.route()),
        lambda: rate(FIRST, "--frame-bits 10240"),
    )
    row("three daemons over TCP", daemons, "one thread", alone, 0.6)
    row("embedded, 2 threads", threads, "one thread", alone, 1.8)
    row("10 times the frame length", long_frames, "1024 bits", alone, "1 / 1.3")
    large, small = best(
        *(lambda a=a: rate("--rate 4/5 --antennas", a) for a in ("64x4 --snr 3", "4x4 --snr 18"))
    )
    row("64x4 antennas, 4 streams", large, "4x4", small, "1 / 16")
    many, few = best(
        *(lambda n=n: point("--threads 1", FIRST, "--frames", n)["mbit_per_s"] for n in (5e5, 5e4))
    )
    row("10 times the frames", many, "50,000 frames", few, "1 / 1.3")
    pair, single = best(*(lambda lab=lab: rate(DETECTOR_BOUND, lab.route()) for lab in (two, one)))
    slots = "--prbs 25 --scheme plain --profile tdla30 --doppler 10 --snr 12 --frames 4800"
    adapted, fixed = best(
        *(lambda o=o: 4800 / point("--threads 1", slots, o)["seconds"] for o in ADAPTED_AND_BEST)
    )
    row("counted slots a second with --adapt", adapted, "the best fixed format", fixed, "1 / 1.5")
    row("2 receivers, fp 4x4 64-QAM, 20 dB", pair, "1 receiver", single, 1.7)


def against_the_command():
    sys.path.append(str(BUILD / "python"))
    package, frames = importlib.import_module("beamlink"), 500000

    def timed(function):
        start = time.monotonic()
        function()
        return frames * 1024 / 1e6 / (time.monotonic() - start)

    python, command = best(
        lambda: timed(lambda: package.run(snr=18, frames=frames, threads=1)),
        lambda: timed(lambda: point(FIRST, "--threads 1 --frames", frames)),
    )
    row("from Python", python, "the command", command, 0.9)


def footprint(lab):
    daemons = (lab.channel, lab.tx, lab.rx)

    def processor_seconds():
        fields = (Path(f"/proc/{d.popen.pid}/stat").read_text().split() for d in daemons)
        return [(int(f[13]) + int(f[14])) / os.sysconf("SC_CLK_TCK") for f in fields]

    before = processor_seconds()
    time.sleep(10)
    for name, daemon, now, then in zip(
        ("channel", "tx", "rx"), daemons, processor_seconds(), before
    ):
        print(
            f"{name}: {daemon.megabytes('VmHWM'):.0f} MB at most,",
            f"{(now - then) / 10:.1%} of a core when idle",
        )
    client = lab.start(BUILD / "bin/beamlink", "run --frames 1e12", FIRST)
    times = []
    time.sleep(1)
    print(f"embedded run: {client.megabytes('VmHWM'):.0f} MB at most")
    client.stop()
    client = lab.start(
        BUILD / "bin/beamlink",
        "run --frames 1e12 --threads 1 --snr 18",
        "--subcarriers 1024 --antennas 4x4 --taps 0,-3,-6 --frame-bits 40000",
    )
    time.sleep(2)
    print(f"1024 subcarriers at 4x4, one thread: {client.megabytes('VmHWM'):.0f} MB at most")
    client.stop()
    for _ in range(20):
        start = time.perf_counter()
        beamlink("run --frames 1", FIRST)
        times.append(time.perf_counter() - start)
    print(f"a one-frame run: {1000 * sorted(times)[10]:.0f} ms")


def stages():
    names = ("fading", "transmitter", "channel", "detector", "viterbi")
    print("\n| ns for each information bit |", " | ".join(names), "|\n|" + "---|" * 6)
    for name, options, _, _ in CHAINS:
        rounds = [tool("stages", options) for _ in range(3)]
        print(f"| {name} |", " | ".join(f"{min(r[n] for r in rounds):.2f}" for n in names), "|")
    print(f"\nkernels: {rounds[0]['kernels']}")


def main():
    print("| work | Mbit/s | against | ratio | target |\n|" + "---|" * 5)
    against_peers()
    against_the_command()
    with tempfile.TemporaryDirectory() as directory:
        one, two = Lab(Path(directory)), Lab(Path(directory))
        try:
            one.start_all()
            two.start_all().start_worker("rx")
            two.await_workers(3)
            against_ourselves(one, two)
            stages()
            footprint(one)
        finally:
            one.close()
            two.close()


if __name__ == "__main__":
    main()
