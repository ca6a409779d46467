"""Prints a running graph's metrics, once a second. It needs only `pip install eclipse-zenoh`.

python3 subscribe_metrics.py [ENDPOINT] [COUNT]

For a tls/ endpoint, set ZENOH_CONFIG to the zenoh.json5 that `idlehop keys` made.
"""

import itertools
import json
import os
import sys

import zenoh


def main() -> None:
    endpoint = sys.argv[1] if len(sys.argv) > 1 else "tcp/127.0.0.1:7447"
    count = int(sys.argv[2]) if len(sys.argv) > 2 else None
    config = zenoh.Config.from_env() if "ZENOH_CONFIG" in os.environ else zenoh.Config()
    config.insert_json5("mode", '"client"')
    config.insert_json5("scouting/multicast/enabled", "false")
    config.insert_json5("connect/endpoints", json.dumps([endpoint]))
    with zenoh.open(config) as session:
        subscriber = session.declare_subscriber("idlehop/*/metrics/summary")
        for sample in itertools.islice(subscriber, count):
            summary = json.loads(sample.payload.to_bytes())
            print(f"{summary['duration_s']:.1f} s: throughput {summary['throughput']}", flush=True)


if __name__ == "__main__":
    main()
