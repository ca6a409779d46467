"""Measures the built-in `tunnel` in real time: ping, TCP each way, and a file sent while nodes are killed.

cargo build --release && sudo python3 benchmarks/tunnel.py [IDLEHOP] [--seconds S] [--set KEY=VALUE]

It needs iproute2, ping and iperf3. Its namespaces have names of their own, so `hop-a` and `hop-b` are left alone.
"""

import argparse
import hashlib
import json
import os
import random
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

RELEASE = str(Path(__file__).resolve().parent.parent / "target/release/idlehop")
GIVE_UP_S = 60
PING_EVERY_S = 0.2
PORT = "5201"
NO_PU = "node.pu.enabled=false"
SEND = "import socket, sys; socket.create_connection((sys.argv[1], sys.argv[2])).sendfile(open(sys.argv[3], 'rb'))"
RECEIVE = """import socket, sys
connection, _ = socket.create_server(('', int(sys.argv[1]))).accept()
with open(sys.argv[2], 'wb', buffering=0) as file:
    while piece := connection.recv(65536):
        file.write(piece)"""


@dataclass(frozen=True)
class End:
    """One station's side of the tunnel."""

    station: str
    address: str

    @property
    def namespace(self) -> str:
        return f"bench-{os.getpid()}-{self.station}"

    def command(self, *words: str) -> list[str]:
        return ["ip", "netns", "exec", self.namespace, *words]

    def output(self, *words: str) -> str:
        return subprocess.run(self.command(*words), capture_output=True, text=True).stdout

    @contextmanager
    def running(self, *words: str) -> Iterator[subprocess.Popen[str]]:
        with subprocess.Popen(self.command(*words), stdout=subprocess.PIPE, text=True) as process:
            try:
                yield process
            finally:
                process.kill()

    @contextmanager
    def serving(self, *words: str) -> Iterator[subprocess.Popen[str]]:
        with self.running(*words) as server:
            wait_until("the server listens", lambda: self.output("ss", "-Hltn", f"sport = :{PORT}"))
            yield server


TX, RX = End("tx", "10.77.0.1"), End("rx", "10.77.0.2")
WAYS = [(TX, RX), (RX, TX)]


def wait_until(what: str, holds: Callable[[], object], patience_s: float = GIVE_UP_S) -> None:
    deadline = time.monotonic() + patience_s
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting until {what}")
        time.sleep(0.05)


@dataclass
class Tunnel:
    """A running graph."""

    program: str
    launcher: subprocess.Popen[str]
    endpoint: str
    folder: Path

    def nodes(self) -> dict[str, dict[str, Any]]:
        listed = subprocess.check_output([self.program, "node", "list", "--json", "--connect", self.endpoint])
        return {node["name"]: node for node in json.loads(listed)["nodes"]}

    def kill(self, name: str) -> None:
        victim = self.nodes()[name]
        os.kill(victim["pid"], signal.SIGKILL)
        wait_until(f"{name} is back", lambda: self.nodes().get(name, victim) != victim)

    def stop(self) -> dict[str, Any]:
        """Ends the run, and gives its summary."""
        self.launcher.terminate()
        summary: dict[str, Any] = json.loads(self.launcher.communicate()[0])
        return summary

    def bandwidth_hz(self) -> float:
        resolved = (self.folder / "run/resolved.launch.toml").read_text()
        number, prefix = re.findall(r'^bandwidth = "([\d.]+)(\w?)Hz"', resolved, re.MULTILINE)[0]
        return float(number) * {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}[prefix]


@contextmanager
def launch(program: str, settings: list[str]) -> Iterator[Tunnel]:
    own = ["bus.listen=tcp/127.0.0.1:0", *(f"node.{end.station}-tun.namespace={end.namespace}" for end in (TX, RX))]
    with tempfile.TemporaryDirectory() as folder, tempfile.NamedTemporaryFile() as log:
        command = [program, "launch", "tunnel", "--json", "--out", f"{folder}/run"]
        command += [f"--set={setting}" for setting in [*settings, *own]]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as launcher:
            try:
                said = Path(log.name).read_text
                wait_until("the tuns are up", lambda: said().count(" is up") == 2 or launcher.poll() is not None)
                if launcher.poll() is not None:
                    sys.exit(said())
                wait_until("a ping is answered", lambda: "bytes from" in TX.output("ping", "-c1", "-W1", RX.address))
                yield Tunnel(program, launcher, re.findall(r"running .* on (\S+)", said())[0], Path(folder))
            finally:
                launcher.terminate()


def ping(source: End, sink: End, seconds: float) -> str:
    """The loss, and the round trips' median and 95th percentile."""
    count = round(seconds / PING_EVERY_S)
    # Five seconds' more are sent and not counted, so that a late reply is not taken for a lost one.
    sent = str(count + round(5 / PING_EVERY_S))
    printed = source.output("ping", "-n", "-i", str(PING_EVERY_S), "-c", sent, sink.address)
    replies = dict(re.findall(r"icmp_seq=(\d+) .*time=([\d.]+) ms", printed))
    times = sorted(float(ms) for sequence, ms in replies.items() if int(sequence) <= count)
    if not times:
        return f"all {count} lost"
    median, tail = statistics.median(times), times[len(times) * 95 // 100]
    return f"{count - len(times)} of {count} lost, median {median:.0f} ms, 95% under {tail:.0f} ms"


@contextmanager
def bulk(source: End, sink: End, seconds: float, congestion: str) -> Iterator[subprocess.Popen[str]]:
    """Runs iperf3, and gives its client."""
    client = ["iperf3", "--json", "--client", sink.address, "--port", PORT, "--time", str(round(seconds))]
    client += ["--congestion", congestion]
    with sink.serving("iperf3", "--server", "--one-off", "--json", "--port", PORT), source.running(*client) as process:
        yield process


def received_bps(client: subprocess.Popen[str]) -> float:
    result = json.loads(client.communicate()[0])
    if "error" in result:
        sys.exit(f"iperf3: {result['error']}")
    return float(result["end"]["sum_received"]["bits_per_second"])


def pace(tunnel: Tunnel, since: float) -> str:
    """Stops the run. A host that cannot keep up with the air makes every figure worse."""
    wall = time.monotonic() - since
    return f"the air ran at {tunnel.stop()['duration_s'] / wall:.2f} of real time"


def measure_ping(program: str, settings: list[str], seconds: float, congestion: str) -> None:
    start = time.monotonic()
    with launch(program, settings) as tunnel:
        for source, sink in WAYS:
            print(f"ping from {source.station}, idle: {ping(source, sink, seconds)}", flush=True)
        for source, sink in WAYS:
            for sender, receiver in WAYS:
                with bulk(sender, receiver, seconds + 7, congestion) as client:
                    # TCP has filled the queues by then.
                    time.sleep(2)
                    figures = ping(source, sink, seconds)
                    received_bps(client)
                print(f"ping from {source.station}, beside TCP from {sender.station}: {figures}", flush=True)
        print(pace(tunnel, start))


def measure_tcp(program: str, settings: list[str], seconds: float, congestion: str) -> None:
    alone: dict[End, float] = {}
    for band, changes in [("no PU", [NO_PU]), ("the PUs", [])]:
        start = time.monotonic()
        with launch(program, settings + changes) as tunnel:
            for source, sink in WAYS:
                with bulk(source, sink, seconds, congestion) as client:
                    rate = received_bps(client)
                share = f", {rate / alone[source]:.0%} of that with none" if source in alone else ""
                figures = f"{rate / 1e3:.0f} kbit/s, {rate / tunnel.bandwidth_hz():.2f} bit/s/Hz{share}"
                print(f"TCP from {source.station} with {band}: {figures}", flush=True)
                alone.setdefault(source, rate)
            print(pace(tunnel, start))


def measure_file(program: str, settings: list[str], size: int) -> None:
    with launch(program, settings) as tunnel:
        sent, arrived = tunnel.folder / "sent", tunnel.folder / "arrived"
        sent.write_bytes(random.Random(1).randbytes(size))
        arrived.touch()
        victims = sorted(name for name, node in tunnel.nodes().items() if node["kind"] != "tun")

        def await_bytes(least: int) -> None:
            wait_until(f"{least} bytes have arrived", lambda: arrived.stat().st_size >= least, 5 * GIVE_UP_S)

        with (
            RX.serving(sys.executable, "-c", RECEIVE, PORT, str(arrived)) as receiver,
            TX.running(sys.executable, "-c", SEND, RX.address, PORT, str(sent)),
        ):
            start = time.monotonic()
            for place, name in enumerate(victims, 1):
                await_bytes(size * place // (len(victims) + 1))
                tunnel.kill(name)
            await_bytes(size)
            took = time.monotonic() - start
            receiver.wait(GIVE_UP_S)
        digests = {hashlib.sha256(file.read_bytes()).hexdigest() for file in (sent, arrived)}
        summary = tunnel.stop()
    outcome = "the same SHA-256" if len(digests) == 1 else "ANOTHER SHA-256"
    print(f"{size / 1e6:g} MB arrived in {took:.1f} s with {outcome}, while each of {len(victims)} nodes was killed")
    print(f"restarts: {summary['restarts']}, longest_interference_s: {summary['longest_interference_s']}")
    if len(digests) != 1:
        sys.exit(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("idlehop", nargs="?", default=RELEASE)
    parser.add_argument("--seconds", type=float, default=30, help="of each ping and each TCP transfer")
    parser.add_argument("--megabytes", type=float, default=5, help="of the file")
    parser.add_argument("--congestion", default="cubic", help="iperf3's congestion control")
    parser.add_argument("--only", choices=["ping", "tcp", "file"])
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="goes to `idlehop launch`")
    args = parser.parse_args()
    if args.only in (None, "ping"):
        measure_ping(args.idlehop, args.set, args.seconds, args.congestion)
    if args.only in (None, "tcp"):
        measure_tcp(args.idlehop, args.set, args.seconds, args.congestion)
    if args.only in (None, "file"):
        measure_file(args.idlehop, args.set, round(args.megabytes * 1e6))


if __name__ == "__main__":
    main()
