"""Sends a message over a running graph's link, until it arrives. It needs only `pip install eclipse-zenoh`.

python3 send_bytes.py GRAPH MESSAGE [ENDPOINT]
"""

import json
import queue
import sys

import zenoh

TRIES = 60


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    graph, message = sys.argv[1], sys.argv[2].encode()
    endpoint = sys.argv[3] if len(sys.argv) > 3 else "tcp/127.0.0.1:7447"
    config = {"mode": "client", "connect": {"endpoints": [endpoint]}, "scouting": {"multicast": {"enabled": False}}}
    arrivals: queue.Queue[bytes] = queue.Queue()
    with zenoh.open(zenoh.Config.from_json5(json.dumps(config))) as session:
        session.declare_subscriber(f"idlehop/{graph}/rx/payload", lambda sample: arrivals.put(bytes(sample.payload)))
        # The link is best effort: a datagram is lost with its frame when a primary user comes back.
        for _ in range(TRIES):
            session.put(f"idlehop/{graph}/tx/payload", message)
            try:
                print("received", arrivals.get(timeout=1))
            except queue.Empty:
                continue
            return
    sys.exit(f"nothing arrived in {TRIES} tries")


if __name__ == "__main__":
    main()
