"""The code's dependencies run one way, as docs/architecture.md draws them."""

import functools
import graphlib
import json
import re
from collections import defaultdict
from pathlib import Path

from harness import BUILD, ROOT, call

# A folder may use those before it in its own list. The programs may use all of common.
LAYERS = {
    "common": "base kernels fec modem mimo ofdm detect channel air link link/transmitter "
    "link/medium link/receiver link/adaptation link/chain options run net api",
    "server": "shared transmitter receiver channel",
    "client": "arrays curves mat input output session radio network tunnel dashboard commands "
    "python",
}
RANKS = [f"{top}/{folder}" for top, folders in LAYERS.items() for folder in folders.split()]
SIGNAL_PROCESSING = RANKS[1 : RANKS.index("common/options")]  # noqa: E203


@functools.cache
def layer_of(path):
    """The longest match, or None for the few files at the top of client/."""
    matches = [layer for layer in RANKS if path.is_relative_to(ROOT / layer)]
    return max(matches, key=len, default=None)


def includes():
    for top in LAYERS:
        for path in (ROOT / top).rglob("*.[ch]"):
            for name in re.findall(r'#include "(.*)"', path.read_text()):
                found = [p for p in (ROOT / top / name, ROOT / "common" / name) if p.exists()]
                if found:
                    yield path, found[0]


@functools.cache
def symbols():
    """Each source file, with what its objects define and what they need."""
    sources = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        if layer_of(Path(entry["file"])):
            name = re.search(r" -o (\S+)", entry["command"])[1]
            sources[str(Path(entry["directory"], name))] = Path(entry["file"])
    defined, needed = defaultdict(set), defaultdict(set)
    listed = call("nm --extern-only --portability --print-file-name", *sources).stdout
    for name, symbol, kind in (line.split()[:3] for line in listed.splitlines()):
        (needed if kind == "U" else defined)[sources[name.rstrip(":")]].add(symbol)
    return [(path, defined[path], needed[path]) for path in set(sources.values())]


def test_a_folder_includes_only_those_below_it():
    pairs = {(layer_of(path), layer_of(header)) for path, header in includes()}
    assert {(a, b) for a, b in pairs if a and b and RANKS.index(a) < RANKS.index(b)} == set()
    assert {layer for layer, _ in pairs} == {*RANKS, None}


def test_the_three_stages_do_not_know_each_other():
    stages = {f"common/link/{stage}" for stage in ("transmitter", "medium", "receiver")}
    pairs = {(layer_of(path), layer_of(header)) for path, header in includes()}
    assert {(a, b) for a, b in pairs if a != b and {a, b} <= stages} == set()


def test_no_files_use_each_other_in_a_circle():
    """A header counts as one with the source of its name."""
    objects, uses = list(symbols()), defaultdict(set)
    homes = {name: path for path, defined, _ in objects for name in defined}
    calls = [(path, homes[n]) for path, _, needed in objects for n in needed & homes.keys()]
    for user, used in [*includes(), *calls]:
        if user.with_suffix("") != used.with_suffix(""):
            uses[user.with_suffix("")].add(used.with_suffix(""))
    assert len(list(graphlib.TopologicalSorter(uses).static_order())) > 100


def test_signal_processing_has_no_input_output_or_clock():
    outside = r"fopen|f?read|f?write|open|printf|puts|getenv|time|clock_gettime|bl_now"
    outside += r"|bl_log(_once|_sparingly)?|bl_file_.*|zmq_.*|uv_.*"
    checked = [(p, needed) for p, _, needed in symbols() if layer_of(p) in SIGNAL_PROCESSING]
    assert len(checked) > 40
    assert [(p, n) for p, needed in checked for n in needed if re.fullmatch(outside, n)] == []
