"""Policies on what really happened: laws fitted on the first half of a capture, and its second half replayed.

cargo build --release && python3 benchmarks/replay.py CAPTURES generalized round-robin bayes
"""

import argparse
import csv
import json
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

IDLEHOP = Path(__file__).resolve().parent.parent / "target/release/idlehop"
RUNS = 64
METRICS = ("switches_per_s", "throughput", "collision_ratio")


class Capture(NamedTuple):
    name: str
    step_us: int
    threshold: float
    channels: dict[str, list[str]]

    def half_us(self) -> int:
        return len(next(iter(self.channels.values()))) // 2 * self.step_us


def meyer(folder: Path) -> Capture:
    """One long trace, cut into four channels."""
    values = (folder / "meyer-heavy.txt").read_text().split()
    size = len(values) // 4
    return Capture("meyer-heavy.txt", 1000, -90, {f"ch{i + 1}": values[i * size : (i + 1) * size] for i in range(4)})


def waca(folder: Path) -> Capture:
    with (folder / "waca_ch11_load20.csv").open(newline="") as file:
        _, *columns = zip(*csv.reader(file), strict=True)
    return Capture("waca_ch11_load20.csv", 10, 150, {column[0]: list(column[1:]) for column in columns})


def write_half(capture: Capture, half: int, path: Path) -> None:
    rows = list(zip(*capture.channels.values(), strict=True))
    size = len(rows) // 2
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["time_s", *capture.channels])
        for index, row in enumerate(rows[half * size : (half + 1) * size]):
            table.writerow([f"{index * capture.step_us / 1e6:.6f}", *row])


def settings(capture: Capture, trace: Path, together: bool) -> list[str]:
    """Sensing takes one sample, a switch two, and a burst four."""
    samples = {"sense": 1, "switch": 2, "frame": 1, "pu_allow": 4, "backoff": 1, "tx_mode": 0, "rx_mode": 0}
    sets = [f"mac.{key}={count * capture.step_us}us" for key, count in samples.items()]
    for index, name in enumerate(capture.channels):
        # The model takes channels as independent, and shifting each by its own amount makes them so.
        offset_us = 0 if together else index * capture.half_us() // len(capture.channels)
        sets.append(f'channel.{name}.actual={{ trace = {json.dumps(str(trace))}, offset = "{offset_us}us" }}')
    return [f"--set={entry}" for entry in [*sets, "mac.rendezvous=ideal"]]


def replay(idlehop: Path, capture: Capture, policies: list[str], together: bool, folder: Path) -> None:
    def run(*args: str | Path) -> str:
        done = subprocess.run([idlehop, *args], capture_output=True, text=True)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        return done.stdout

    first, second, trace, band = (folder / name for name in ("1.csv", "2.csv", "intervals.csv", "band.launch.toml"))
    write_half(capture, 0, first)
    write_half(capture, 1, second)
    run("fit", first, f"--threshold={capture.threshold}", "-o", band)
    trace.write_text(run("detect", second, f"--threshold={capture.threshold}"))
    options = [f"--policy={','.join(policies)}", f"--duration={capture.half_us()}us", f"--runs={RUNS}", "--json"]
    results = json.loads(run("sim", band, *settings(capture, trace, together), *options))["results"]

    print(f"\n{capture.name}\n\n| Policy | Switches a second | Change | Throughput | Collision ratio |")
    print("|---|---|---|---|---|")
    base = results[0]["switches_per_s"]["mean"]
    for result in results:
        switches, throughput, collisions = (result[metric]["mean"] for metric in METRICS)
        change = ""
        if paired := result.get("difference", {}).get("switches_per_s"):
            change = f"{paired['mean'] / base:+.1%} ± {paired['ci95'] / base:.1%}"
        print(f"| `{result['policy']}` | {switches:,.1f} | {change} | {throughput:.3f} | {collisions:.3f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("captures", type=Path, help="the folder with meyer-heavy.txt and waca_ch11_load20.csv")
    parser.add_argument("policies", nargs="+", help="changes are against the first")
    parser.add_argument("--together", action="store_true", help="do not shift the channels against each other")
    parser.add_argument("--idlehop", type=Path, default=IDLEHOP, help="the program")
    args = parser.parse_args()
    for read in (meyer, waca):
        with tempfile.TemporaryDirectory() as folder:
            replay(args.idlehop, read(args.captures), args.policies, args.together, Path(folder))


if __name__ == "__main__":
    main()
