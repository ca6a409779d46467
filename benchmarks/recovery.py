"""Times how a graph on simulated radios recovers: from a killed node, a killed launcher and a stopped subscriber.

cargo build --release && python3 benchmarks/recovery.py [IDLEHOP [KEY=VALUE ...]]

It needs `pip install eclipse-zenoh`. Each KEY=VALUE goes to `idlehop launch --set`.
"""

import itertools
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from multiprocessing.synchronize import Event
from pathlib import Path

import zenoh

RELEASE = str(Path(__file__).resolve().parent.parent / "target/release/idlehop")
IDLEHOP = sys.argv[1] if len(sys.argv) > 1 else RELEASE
SETTINGS = ["bus.listen=tcp/127.0.0.1:0", *sys.argv[2:]]
GIVE_UP_S = 60
# Past zenoh's 5 s limit on a blocked link, and its lease of 10 s.
STOPPED_S = 25
# Windows of 40 ms, whose samples fill a stopped subscriber's buffers within seconds.
LARGE_WINDOWS = ["mac.sense=40ms"]


def connect(endpoint: str) -> zenoh.Session:
    config = {"mode": "client", "connect": {"endpoints": [endpoint]}, "scouting": {"multicast": {"enabled": False}}}
    return zenoh.open(zenoh.Config.from_json5(json.dumps(config)))


def wait_until(what: str, holds: Callable[[], object]) -> float:
    """The time at which it first holds."""
    deadline = time.monotonic() + GIVE_UP_S
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting until {what}")
        time.sleep(0.005)
    return time.monotonic()


def is_alive(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@dataclass
class Graph:
    """A running graph, with the wall times of what has been seen of it."""

    launcher: subprocess.Popen[str]
    endpoint: str
    pids: dict[str, int] = field(default_factory=dict)
    frames: list[float] = field(default_factory=list)
    steps: list[float] = field(default_factory=list)

    def on_token(self, token: zenoh.Sample) -> None:
        if token.kind == zenoh.SampleKind.PUT:
            *_, name, _kind, pid = str(token.key_expr).split("/")
            self.pids[name] = int(pid)

    def on_deed(self, deed: zenoh.Sample) -> None:
        self.steps.append(time.monotonic())
        payload = deed.payload.to_bytes()
        if payload.startswith(b"{") and "received" in json.loads(payload)["event"]:
            self.frames.append(time.monotonic())

    def await_frames(self, count: int) -> float:
        """The time of the first of `count` more frames."""
        seen = len(self.frames)
        wait_until("frames arrive", lambda: len(self.frames) >= seen + count)
        return self.frames[seen]


@contextmanager
def launch(*settings: str) -> Iterator[Graph]:
    with tempfile.TemporaryDirectory() as folder, tempfile.NamedTemporaryFile() as log:
        command = [IDLEHOP, "launch", "quick", "--out", folder]
        command += [f"--set={setting}" for setting in [*settings, *SETTINGS]]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log, text=True) as launcher:
            try:

                def endpoints() -> list[str]:
                    lines = Path(log.name).read_text().splitlines()
                    return [line.split()[-1] for line in lines if line.startswith("[launch] running")]

                wait_until("the graph runs", endpoints)
                graph = Graph(launcher, endpoints()[0])
                with connect(graph.endpoint) as session:
                    session.liveliness().declare_subscriber("idlehop/*/@node/**", graph.on_token, history=True)
                    session.declare_subscriber("idlehop/*/rx/mac", graph.on_deed)
                    wait_until("the link runs", lambda: len(graph.steps) >= 50)
                    yield graph
            finally:
                launcher.terminate()


def longest_gap(times: list[float], start: float, end: float) -> float:
    edges = [start, *(at for at in times if start < at < end), end]
    return max(later - earlier for earlier, later in itertools.pairwise(edges))


def kill_node(graph: Graph, name: str) -> None:
    victim, killed = graph.pids[name], time.monotonic()
    os.kill(victim, signal.SIGKILL)
    back = wait_until(f"{name} is back", lambda: graph.pids[name] != victim)
    frame = graph.await_frames(75)
    # A frame may have been on its way, so the longest gap after it counts too.
    gap = longest_gap(graph.frames, killed, graph.frames[-1])
    print(f"{name:12} {back - killed:8.2f} {frame - killed:10.2f} {gap:12.2f}", flush=True)


def kill_launcher(blow: signal.Signals) -> None:
    with launch() as graph:
        pids, killed = [graph.launcher.pid, *graph.pids.values()], time.monotonic()
        graph.launcher.send_signal(blow)
        gone = wait_until("no process is left", lambda: not any(map(is_alive, pids)))
        print(f"{blow.name} of the launcher: its {len(pids)} processes are gone after {gone - killed:.2f} s")


def watch_everything(endpoint: str, watching: Event) -> None:
    with connect(endpoint) as session:
        subscriber = session.declare_subscriber("idlehop/**")
        for _ in subscriber:
            watching.set()


def stop_subscriber() -> None:
    with launch(*LARGE_WINDOWS) as graph:
        processes = multiprocessing.get_context("spawn")
        watching = processes.Event()
        watcher = processes.Process(target=watch_everything, args=(graph.endpoint, watching))
        watcher.start()
        try:
            wait_until("the subscriber has a message", watching.is_set)
            for state, sign in [("running", signal.SIGCONT), ("stopped", signal.SIGSTOP)]:
                assert watcher.pid is not None
                os.kill(watcher.pid, sign)
                start = time.monotonic()
                time.sleep(STOPPED_S)
                # Frames also pause while every channel is busy, but the receiver's steps do not.
                pause = longest_gap(graph.steps, start, time.monotonic())
                steps = sum(at > start for at in graph.steps)
                print(f"subscriber {state} for {STOPPED_S} s: {steps} steps, longest pause {pause:.2f} s", flush=True)
        finally:
            watcher.kill()


def main() -> None:
    print(f"{'SIGKILL of':12} {'back, s':>8} {'a frame, s':>10} {'longest gap':>12}")
    # JSON, so that this script can tell a frame from the MAC's other steps.
    with launch("bus.encoding=json") as graph:
        for name in sorted(graph.pids):
            kill_node(graph, name)
    for blow in (signal.SIGKILL, signal.SIGTERM):
        kill_launcher(blow)
    stop_subscriber()


if __name__ == "__main__":
    main()
