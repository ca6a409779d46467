"""The simulator against the reference figures at full length, and against the live graph.

cargo build --release && python3 benchmarks/agreement.py [reference|live]
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
# The transmitter switches alike under both, so one of them is enough for the five seeds.
SEEDS = {"cogmac": [1], "ideal": [1, 2, 3, 4, 5]}


def idlehop(*arguments: str) -> dict[str, Any]:
    command = [str(ROOT / "target/release/idlehop"), *arguments, "--json"]
    return dict(json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL)))


def reference() -> None:
    scores: list[tuple[float, str]] = []
    for scenario, expected in json.loads((ROOT / "sim/tests/reference/simulations.json").read_text()).items():
        policies = expected["policies"]
        options = [f"--policy={','.join(policies)}", f"--duration={expected['duration_s']}s"]
        for result in idlehop("sim", scenario, *options, f"--runs={expected['runs']}")["results"]:
            for metric, theirs in policies[result["policy"]].items():
                ours = result[metric]
                score = abs(ours["mean"] - theirs["mean"]) / math.hypot(ours["ci95"], theirs["ci95"])
                scores.append((score, f"{scenario} {result['policy']} {metric}"))
    worst, where = max(scores)
    within = sum(score <= 1 for score, _ in scores)
    print(f"{within} of {len(scores)} figures are within the two 95% intervals combined in quadrature")
    print(f"the furthest is at {worst:.2f} times that: {where}")


def live() -> None:
    for rendezvous, seeds in SEEDS.items():
        switches = [0.0, 0.0]
        for seed in seeds:
            common = ["quick", "--duration=300s", f"--set=seed={seed}", f"--set=mac.rendezvous={rendezvous}"]
            with tempfile.TemporaryDirectory() as folder:
                graph = idlehop("launch", *common, "--set=air.speed=max", f"--out={folder}")
            simulated = idlehop("sim", *common, "--runs=1")["results"][0]
            switches = [switches[0] + graph["switches_per_s"], switches[1] + simulated["switches_per_s"]["mean"]]
            change = graph["throughput"] / simulated["throughput"]["mean"] - 1
            print(f"{rendezvous}, seed {seed}: live throughput is {change:+.2%} off the simulator's", flush=True)
        print(f"{rendezvous}, all seeds: the live switch rate is {switches[0] / switches[1] - 1:+.2%} off")


if __name__ == "__main__":
    for part in (reference, live):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
