"""A policy in Python as the belief node of a live graph."""

import collections
import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from typing import Any

from _idlehop import native, program

from . import _arguments, _policy
from ._arguments import Path, Settings, Time, flags, settings
from ._policy import Policy, PolicyLike

_NODE = "tx-belief"
_REFUSED = 2


def launch(
    launch: Path,
    policy: str | PolicyLike | None = None,
    *,
    duration: Time | None = None,
    seed: int | None = None,
    set: Settings | None = None,
    out: Path | None = None,
) -> dict[str, Any]:
    """Runs a live graph as `idlehop launch` does, and returns its summary. Its log goes to standard error.

    A `Policy` runs in this thread, as the graph's belief node. If it raises, or at Ctrl-C, the graph is stopped
    and its files are finished before the exception goes on. The graph also stops if this process is killed.

    Args:
        launch: A launch file, or a built-in's name such as "demo".
        policy: A built-in policy's name or a `Policy`. By default it is the launch file's.
        duration: The radio time to run for. By default it is the file's, or else until Ctrl-C.
        seed: The root of every random stream, by default the file's.
        set: Keys to override, as in `{"air.speed": "max"}`.
        out: The run's folder, by default a new one under `runs/`.
    """
    own = None if policy is None or isinstance(policy, str) else _policy.for_one_of(1, policy)
    keys = {"seed": seed, "belief.policy": policy} if own is None else {"seed": seed, f"node.{_NODE}.manual": True}
    changes = settings(set) + settings({key: value for key, value in keys.items() if value is not None})
    arguments = flags(duration=_arguments.time(duration), out=out, set=changes)
    command = [program.installed_script(), "launch", "--json", *arguments, "--", os.fspath(launch)]
    last_lines = collections.deque[str](maxlen=100)
    with subprocess.Popen(
        command,
        env={**os.environ, program.CALLER: str(os.getpid())},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
    ) as launcher:
        assert launcher.stdout is not None
        relay = threading.Thread(target=_relay, args=(launcher.stderr, last_lines), daemon=True)
        relay.start()
        try:
            if own is not None:
                _advise(own, launcher)
            summary = launcher.stdout.read()
            launcher.wait()
        finally:
            launcher.send_signal(signal.SIGTERM)
            launcher.wait()
            relay.join()
    if launcher.returncode != 0:
        _, found, message = ("\n" + "".join(last_lines)).rpartition("\nerror: ")
        cause = message.strip() if found else f"the launcher ended with status {launcher.returncode}"
        raise (ValueError if launcher.returncode == _REFUSED else RuntimeError)(cause)
    return dict(json.loads(summary or "{}"))


def _relay(log: Iterable[str], last_lines: collections.deque[str]) -> None:
    for line in log:
        last_lines.append(line)
        if line.startswith(f"[launch] {_NODE} is left to you"):
            continue
        # The launcher must be read to its end, even if nobody reads us.
        with contextlib.suppress(OSError, ValueError):
            print(line, end="", file=sys.stderr, flush=True)


def _advise(policy: Policy, launcher: "subprocess.Popen[str]") -> None:
    while launcher.poll() is None:
        if place := native.find_launcher(launcher.pid):
            return native.serve(policy, *place, _NODE, None, lambda: launcher.poll() is None)
        time.sleep(0.01)


def serve(policy: PolicyLike) -> None:
    """Runs `policy` as the belief node, in a program that a launch file names as that node's `command`.

    It returns when the graph stops. If the policy raises, the program ends, and the launcher starts it again.
    """
    try:
        endpoint, graph, node, incarnation = (
            os.environ[f"IDLEHOP_{name}"] for name in ("ENDPOINT", "GRAPH", "NODE", "INCARNATION")
        )
    except KeyError:
        raise RuntimeError(
            f"serve() is for a program that a launcher starts: name it in the launch file as node.{_NODE}.command, "
            "or call idlehop.launch(file, policy)"
        ) from None
    # SIGINT is how a launcher stops its nodes.
    with contextlib.suppress(KeyboardInterrupt):
        native.serve(_policy.for_one_of(1, policy), endpoint, graph, node, int(incarnation), lambda: True)
