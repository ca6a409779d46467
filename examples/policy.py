"""A policy in Python, in place of the belief node. It needs only `pip install eclipse-zenoh`.

idlehop launch examples/python-policy.launch.toml

It sends while the channel is idle, and else tries the channel that it has left alone for longest.
"""

import json
import os
from typing import Any

import zenoh

PREFIX = os.environ["IDLEHOP_PREFIX"]
N_FRAME = int(os.environ["IDLEHOP_N_FRAME"])
last_busy_ns = [-1] * int(os.environ["IDLEHOP_CHANNELS"])


def advise(verdict: dict[str, Any]) -> dict[str, Any]:
    if verdict["state"] == "idle":
        return {"send": {"frames": N_FRAME}}
    last_busy_ns[verdict["channel"]] = verdict["time_ns"]
    return {"sense": {"channel": last_busy_ns.index(min(last_busy_ns)), "after_ns": 0}}


def main() -> None:
    endpoints = [os.environ["IDLEHOP_ENDPOINT"]]
    config = {"mode": "client", "connect": {"endpoints": endpoints}, "scouting": {"multicast": {"enabled": False}}}
    with zenoh.open(zenoh.Config.from_json5(json.dumps(config))) as session:
        # A verdict is repeated until it is answered, so it does not matter that the graph starts first.
        verdicts = session.declare_subscriber(f"{PREFIX}/tx/sensing")
        advice: dict[str, Any] = {"id": None}
        for sample in verdicts:
            verdict = json.loads(sample.payload.to_bytes())
            if verdict["id"] != advice["id"]:
                advice = {"id": verdict["id"], "next": advise(verdict)}
            session.put(f"{PREFIX}/tx/advice", json.dumps(advice))


if __name__ == "__main__":
    main()
