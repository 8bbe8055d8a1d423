"""Two antennas from GNU Radio, and back into it: flowgraph.py push|rep SAMPLES VECTOR_LENGTH

It reads tx0.cf32 and tx1.cf32, and prints where its sinks listen. Then it reads the addresses of
its sources from standard input, and writes what they get to gr0.cf32 and gr1.cf32."""

import sys
import time
from pathlib import Path

from gnuradio import blocks, gr, zeromq

kind, samples, length = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
sink, source = {
    "push": (zeromq.push_sink, zeromq.pull_source),
    "rep": (zeromq.rep_sink, zeromq.req_source),
}[kind]
size = gr.sizeof_gr_complex
sending, receiving = gr.top_block(), gr.top_block()
sinks = [sink(size, length, "tcp://127.0.0.1:*", 100, False, -1) for _ in range(2)]
for antenna in range(2):
    sending.connect(blocks.file_source(size * length, f"tx{antenna}.cf32"), sinks[antenna])
print(*(block.last_endpoint() for block in sinks), flush=True)
for antenna, address in enumerate(input().split()):
    file = blocks.file_sink(size * length, f"gr{antenna}.cf32")
    file.set_unbuffered(True)
    receiving.connect(source(size, length, address, 100, False, -1), file)
sending.start()
receiving.start()
while any(Path(f"gr{antenna}.cf32").stat().st_size < size * samples for antenna in range(2)):
    time.sleep(0.05)
for graph in (sending, receiving):
    graph.stop()
    graph.wait()
