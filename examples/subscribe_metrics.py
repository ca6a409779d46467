"""Prints a running graph's metrics, once a second. It needs only `pip install eclipse-zenoh`.

python3 subscribe_metrics.py [ENDPOINT] [COUNT]
"""

import itertools
import json
import sys

import zenoh


def main() -> None:
    endpoint = sys.argv[1] if len(sys.argv) > 1 else "tcp/127.0.0.1:7447"
    count = int(sys.argv[2]) if len(sys.argv) > 2 else None
    config = {"mode": "client", "connect": {"endpoints": [endpoint]}, "scouting": {"multicast": {"enabled": False}}}
    with zenoh.open(zenoh.Config.from_json5(json.dumps(config))) as session:
        subscriber = session.declare_subscriber("idlehop/*/metrics/summary")
        for sample in itertools.islice(subscriber, count):
            summary = json.loads(sample.payload.to_bytes())
            print(f"{summary['duration_s']:.1f} s: throughput {summary['throughput']}", flush=True)


if __name__ == "__main__":
    main()
