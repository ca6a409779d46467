"""`idlehop fit` against PyPI's phasedist, on the same periods and one core, in CPU time.

cargo build --release && pip install phasedist && python3 benchmarks/fit.py

idlehop's time is the whole command: it starts, reads a CSV, chooses the number of phases, and fits every other
family too, for idle and busy times. phasedist is told the number of phases, and only its fit is timed.
"""

import argparse
import importlib
import json
import math
import os
import random
import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

IDLEHOP = Path(__file__).resolve().parent.parent / "target/release/idlehop"
UNITS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}
ROUNDS = 5

# Each phase's weight, and its mean in seconds.
Hed = list[tuple[float, float]]
TRUTH: Hed = [(0.6, 0.1), (0.3, 1.0), (0.1, 10.0)]


class Outcome(NamedTuple):
    cpu_s: float
    law: Hed


def draw(count: int) -> list[float]:
    rng = random.Random(1)
    weights, means = zip(*TRUTH, strict=True)
    return [rng.expovariate(1 / mean) for mean in rng.choices(means, weights, k=count)]


def log_likelihood(law: Hed, lengths: list[float]) -> float:
    """One judge for both, so that neither marks its own work."""
    return math.fsum(math.log(sum(weight / mean * math.exp(-t / mean) for weight, mean in law)) for t in lengths)


def seconds(text: str) -> float:
    number, unit, _ = re.split(r"([num]?s)$", text)
    return float(number) * UNITS[unit]


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ours(idlehop: Path, lengths: list[float]) -> Outcome:
    rows, at = ["channel,start_s,end_s,state", "ch1,0,1,busy"], 1.0
    for length in lengths:
        rows += [f"ch1,{at},{at + length},idle", f"ch1,{at + length},{at + length + 1},busy"]
        at = at + length + 1
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "intervals.csv"
        path.write_text("\n".join(rows) + "\n")
        times = []
        for _ in range(ROUNDS):
            start = children_cpu_s()
            output = subprocess.check_output([idlehop, "fit", path, "--json"], stderr=subprocess.DEVNULL)
            times.append(children_cpu_s() - start)
    phases = json.loads(output)["channels"][0]["off"]
    return Outcome(sorted(times)[ROUNDS // 2], [(phase["weight"], seconds(phase["mean"])) for phase in phases])


def theirs(lengths: list[float]) -> Outcome:
    # Imported late, so that their threads are confined to the one core; and by name, as phasedist has no types.
    numpy, phasedist = importlib.import_module("numpy"), importlib.import_module("phasedist")
    start = time.process_time()
    fit = phasedist.fit(obs=numpy.array(lengths), nphases=len(TRUTH), dtype="hyperexp", seed=1)
    cpu_s = time.process_time() - start
    weights, rates = (numpy.ravel(values).tolist() for values in (fit.getinitdist(), fit.getexitrates()))
    return Outcome(cpu_s, [(weight, 1 / rate) for weight, rate in zip(weights, rates, strict=True)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--periods", type=int, default=20_000)
    parser.add_argument("--idlehop", type=Path, default=IDLEHOP, help="the program")
    args = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    lengths = draw(args.periods)
    outcomes = {"idlehop": ours(args.idlehop, lengths), "phasedist": theirs(lengths)}
    for name, (cpu_s, law) in outcomes.items():
        print(f"{name:10} {cpu_s:9.3f} s, {len(law)} phases, log-likelihood {log_likelihood(law, lengths):.4f}")
    print(f"idlehop is {outcomes['phasedist'].cpu_s / outcomes['idlehop'].cpu_s:,.0f} times as fast")
    longer = ours(args.idlehop, draw(10 * args.periods))
    print(f"ten times the periods take it {longer.cpu_s / outcomes['idlehop'].cpu_s:.1f} times as long")


if __name__ == "__main__":
    main()
