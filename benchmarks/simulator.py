"""The simulator's speed against SimPy, on one core and two, and how time and memory grow with duration.

cargo build --release && pip install simpy && python3 benchmarks/simulator.py
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
IDLEHOP = str(HERE.parent / "target/release/idlehop")
ROUNDS = 5


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def simulate(duration_s: float, runs: int, threads: int) -> Cost:
    command = [IDLEHOP, "sim", "testbed", "--policy", "generalized", f"--duration={duration_s}s", f"--runs={runs}"]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env={"RAYON_NUM_THREADS": str(threads)})
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit("the simulator failed")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def simpy_speed() -> float:
    output = subprocess.check_output([sys.executable, HERE / "simpy_baseline.py"])
    return float(json.loads(output)["simulated_s_per_s"])


def main() -> None:
    # The three take turns, and the best round of each counts, since a busy host only ever slows one down.
    rounds = [(simpy_speed(), *(48e6 / simulate(3e6, 16, n).seconds for n in (1, 2))) for _ in range(ROUNDS)]
    simpy, one, two = (max(speeds) for speeds in zip(*rounds, strict=True))
    print(f"SimPy:     {simpy:12,.0f} simulated seconds a second")
    print(f"one core:  {one:12,.0f}, {one / simpy:.0f} times SimPy")
    print(f"two cores: {two:12,.0f}, {two / one:.2f} times one")
    for duration_s in (1e6, 1e7, 1e8):
        cost = min(simulate(duration_s, 1, 1) for _ in range(2))
        print(f"{duration_s:.0e} s: {cost.seconds / duration_s * 1e9:.0f} ns a second, {cost.megabytes:.1f} MB at most")


if __name__ == "__main__":
    main()
