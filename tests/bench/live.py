"""`fade` beside GNU Radio's fader, and a tunnel's goodput beside what `run` predicts."""

import json
import math
import tempfile
import time
from pathlib import Path

from gnuradio import blocks, channels, gr

from harness import BUILD, Lab, beamlink, point, wait_for
from hosts import ADDRESSES, Hosts, can_make_hosts
from radio import noise
from targets import best
from wide import measure as measure_cpu

RATE = 23.04e6
EVA_NS = [0, 30, 150, 310, 370, 710, 1090, 1730, 2510]
EVA_DB = [0, -1.5, -1.4, -3.6, -0.6, -9.1, -7.0, -12.0, -16.9]
PAYLOAD, HEADERS, FRAME_BYTES, FRAME_SECONDS, RETRIES = 1400, 28, 124, 194 / 4e6, 3


def gnu_radio(samples=300000):
    """Msample/s on one antenna pair."""
    delays, sizes = [ns * 1e-9 * RATE for ns in EVA_NS], [10 ** (db / 20) for db in EVA_DB]
    fader = channels.selective_fading_model(8, 300 / RATE, False, 4.0, 0, delays, sizes, 64)
    graph = gr.top_block()
    source = blocks.vector_source_c(noise(1, samples)[0].tolist())
    graph.connect(source, fader, blocks.null_sink(gr.sizeof_gr_complex))
    start = time.monotonic()
    graph.run()
    return samples / (time.monotonic() - start) / 1e6


def ours(directory):
    """Msample/s on 2x2, with reading, writing and noise."""
    files = f"--input {directory}/0,{directory}/1 --output /dev/null,/dev/null --format json"
    channel = f"--sample-rate {RATE} --profile eva --doppler 300 --snr 20 --signal-power 2"
    report = json.loads(beamlink("fade", files, channel).stdout)
    return report["samples"] / report["seconds"] / 1e6


def against_gnu_radio(directory):
    for antenna, samples in enumerate(noise(2, 10**7)):
        samples.tofile(directory / str(antenna))
    fast, slow = best(lambda: ours(directory), gnu_radio)
    print(
        f"2x2 eva: {fast:.1f} Msample/s (target 23.04). GNU Radio, one pair: {slow:.3f} Msample/s."
    )
    print(f"For each pair that is {4 * fast / slow:.0f} times as fast (target 300).\n")


def cell(directory, keys):
    """Msample/s of CPU time for a base and four terminals, from the file of `against_gnu_radio`."""
    text = f"sample-rate = 11.52MHz\nprofile = epa\ndoppler = 70\nnoise-power = -30\n{keys}\n"
    text += "".join(f"[radio r{n}]\ninput = 0\noutput = /dev/null\n" for n in range(5))
    text += "".join(f"[link r0 r{n}]\n" for n in range(1, 5))
    (directory / "cell.ini").write_text(text)
    seconds, _, report = measure_cpu(BUILD / "bin", "fade", directory / "cell.ini")
    return report["samples"] / seconds / 1e6


def cells(directory):
    steered = "gain = -10\ndelay = 5us\nfrequency-shift = 200\npower = 2"
    plain, full = best(lambda: cell(directory, ""), lambda: cell(directory, steered))
    print(f"A base and four terminals on epa: {plain:.1f} Msample/s (target 11.52).")
    print(f"With a delay between two samples and a frequency shift on each link: {full:.1f}.\n")


def predict(fer):
    """Mbit/s of UDP payload. Each of a packet's frames is tried, whatever befell the others."""
    frames, lost = math.ceil((PAYLOAD + HEADERS) / FRAME_BYTES), fer ** (RETRIES + 1)
    seconds = frames * (1 - lost) / (1 - fer) * FRAME_SECONDS
    return 8e-6 * PAYLOAD * (1 - lost) ** frames / seconds


def measure(directory, snr, more, seconds=10):
    """Mbit/s at the receiver while the sender offers too much, and the tunnel's growth in MB."""
    lab = Lab(directory)
    try:
        route = lab.start_all().route() if more == "daemons" else ""
        pair = Hosts(lab, f"--snr {snr} --sample-rate 4MHz --retries {RETRIES}", route)
        server = pair.start(1, "iperf3 --server --one-off --json")
        wait_for(lambda: "5201" in pair.call(1, "ss -ltn").stdout)
        pair.start(
            0,
            f"iperf3 --udp --bitrate 30M --length {PAYLOAD} --time {seconds} --client",
            ADDRESSES[1],
        )
        wait_for(lambda: pair.total("dropped"))
        before = pair.tunnel.megabytes()
        intervals = json.loads(server.finish())["intervals"]
        whole = [interval["sum"]["bits_per_second"] for interval in intervals[1:seconds]]
        return sum(whole) / len(whole) / 1e6, pair.tunnel.megabytes() - before
    finally:
        lab.close()


def against_run(directory):
    print("| SNR | FER | predicted | iperf3 | ratio | growth, MB |\n|" + "---|" * 6)
    for snr, more in [(14, ""), (17, ""), (24, ""), (17, "daemons")]:
        fer = point(f"--snr {snr} --frames 200000")["fer"]
        goodput, growth = measure(directory, snr, more)
        figures = f"{fer:.4f} | {predict(fer):.2f} | {goodput:.2f} | {goodput / predict(fer):.3f}"
        print(f"| {snr} dB {more} | {figures} | {growth:.2f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        against_gnu_radio(Path(temporary))
        cells(Path(temporary))
        if can_make_hosts():
            against_run(Path(temporary))
        else:
            print("The tunnel's rows need root.")
