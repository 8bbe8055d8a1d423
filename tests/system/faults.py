"""A slow link, a slow disk and a mute worker, all on loopback and all the test's own."""

import os
import socket
import threading
import time
from pathlib import Path

import zmq

from harness import BUILD


class SlowLink:
    """Forwards a channel daemon's three ports at `rate` bytes a second, which may be changed."""

    def __init__(self, address, rate):
        self.rate, self.sockets = rate, []
        target = int(address.rsplit(":", 1)[1])
        while len(self.sockets) < 3:
            port = self.sockets[-1].getsockname()[1] + 1 if self.sockets else 0
            try:
                self.sockets.append(socket.create_server(("127.0.0.1", port)))
            except OSError:
                self.close()
        self.address = f"127.0.0.1:{self.sockets[0].getsockname()[1]}"
        for offset, listener in enumerate(list(self.sockets)):
            threading.Thread(
                target=self.accept, args=(listener, target + offset), daemon=True
            ).start()

    def accept(self, listener, port):
        while True:
            try:
                near = listener.accept()[0]
            except OSError:
                return
            try:
                far = socket.create_connection(("127.0.0.1", port))
            except OSError:
                near.close()
                continue
            for pair in ((near, far), (far, near)):
                pair[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self.forward, args=pair, daemon=True).start()

    def forward(self, source, sink):
        try:
            while data := source.recv(int(min(self.rate / 20, 1 << 20))):
                time.sleep(len(data) / self.rate)
                sink.sendall(data)
        except OSError:
            pass
        hang_up(sink)

    def close(self):
        for listener in self.sockets:
            hang_up(listener)
        self.sockets = []


def hang_up(connection):
    try:
        connection.shutdown(socket.SHUT_RDWR)
    except OSError:
        pass
    connection.close()


class SlowDisk:
    """Start the daemon with `environment`. Each of its flushes then takes the set time."""

    def __init__(self, directory, seconds):
        self.path = Path(directory, "fsync-delay")
        self.set(seconds)
        self.environment = {
            **os.environ,
            "LD_PRELOAD": str(BUILD / "lib/libslow_fsync.so"),
            "SLOW_FSYNC": str(self.path),
            "ASAN_OPTIONS": "verify_asan_link_order=0",
        }

    def set(self, seconds):
        self.path.write_text(str(int(1000 * seconds)))


class MuteWorker:
    """Says hello twice a second, takes batches, and never answers."""

    def __init__(self, wire, address, role, credit=3):
        self.batches, self.closing = 0, threading.Event()
        hello = wire.Envelope(protocol=1, hello={"role": role, "credit": credit, "name": "mute"})
        self.thread = threading.Thread(target=self.run, args=(wire, address, hello), daemon=True)
        self.thread.start()

    def run(self, wire, address, hello):
        host, port = address.split(":")
        with zmq.Context() as context, context.socket(zmq.DEALER) as dealer:
            dealer.linger = 0
            dealer.connect(f"tcp://{host}:{int(port) + 2}")
            while not self.closing.is_set():
                dealer.send(hello.SerializeToString())
                self.closing.wait(0.3)
                while dealer.poll(0):
                    body = wire.Envelope.FromString(dealer.recv_multipart()[0]).WhichOneof("body")
                    self.batches += body in ("transmit", "receive")

    def close(self):
        self.closing.set()
        self.thread.join()
