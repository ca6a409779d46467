"""Spreads a sweep of a Python policy over Dask's workers, and shows that one core gives the same results.

pip install 'dask[distributed]' pandas
python examples/sweep_dask.py [--scheduler tcp://HOST:8786]

A result depends only on the arguments of `simulate`, so it does not matter where or in what order a point is run.
"""

import argparse
import itertools
import sys
import time
from typing import Any

import pandas
from dask.distributed import Client

import idlehop


class Patient:
    """Senses a busy channel again so many times, and then leaves for the one that it left longest ago."""

    def __init__(self, patience: int) -> None:
        self.patience = patience

    def begin(self, band: idlehop.Band) -> None:
        self.n_frame, self.waited, self.left_at = band.n_frame, 0, [-1.0] * band.channels

    def advise(self, verdict: idlehop.Verdict) -> idlehop.Advice:
        if verdict.state == "idle":
            self.waited = 0
            return idlehop.Send(self.n_frame)
        self.waited += 1
        if self.waited <= self.patience:
            return idlehop.Sense(verdict.channel)
        self.waited, self.left_at[verdict.channel] = 0, verdict.time
        return idlehop.Sense(self.left_at.index(min(self.left_at)))


def run_point(point: tuple[str, int], duration: str) -> dict[str, Any]:
    pu_allow, patience = point
    result = idlehop.simulate("quick", Patient(patience), duration=duration, seed=1, set={"mac.pu_allow": pu_allow})
    return {"pu_allow": pu_allow, "patience": patience, **result["results"][0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scheduler", help="a cluster whose workers have idlehop; by default this machine's cores")
    parser.add_argument("--duration", default="30min", help="the radio time of each run")
    args = parser.parse_args()
    points = list(itertools.product(["50ms", "110ms", "210ms"], [0, 2, 8, 32]))

    # A policy in Python holds the GIL, so each worker is a process with one thread.
    local = {} if args.scheduler else {"threads_per_worker": 1, "dashboard_address": None}
    with Client(args.scheduler, **local) as client:  # type: ignore[no-untyped-call]
        start = time.perf_counter()
        spread = client.gather(client.map(run_point, points, duration=args.duration))
        middle = time.perf_counter()
        alone = [run_point(point, args.duration) for point in points]
        end = time.perf_counter()

    columns = ["pu_allow", "patience", "throughput.mean", "switches_per_s.mean", "collision_ratio.mean"]
    print(pandas.json_normalize(spread)[columns].to_string(index=False))
    if spread != alone:
        sys.exit("The results on Dask differ from those on one core.")
    print(f"The results are the same on Dask ({middle - start:.1f} s) as on one core ({end - middle:.1f} s).")


if __name__ == "__main__":
    main()
