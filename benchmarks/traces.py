"""Every policy on every trace in a folder, as ratios to `generalized`, in Markdown.

cargo build --release && python3 benchmarks/traces.py FOLDER

A trace is a .csv or .csv.gz file with a column a channel and a row a step, in which 1 is busy. Each step is taken
as 1 ms, the channels stay aligned as recorded, and each run is one pass, so that the time spent learning counts.
The baseline is always `generalized`, sensing one channel a window, with the laws fitted to the whole trace.
"""

import argparse
import csv
import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

IDLEHOP = Path(__file__).resolve().parent.parent / "target/release/idlehop"
METRICS = ("switches_per_s", "throughput", "collision_ratio")
MAC = """[mac]
sense = "1ms"
switch = "2ms"
frame = "1ms"
pu_allow = "4ms"
backoff = "1ms"
tx_mode = "0s"
rx_mode = "0s"
rendezvous = "ideal"
"""
BASELINE = "generalized"
TOLD_NOTHING = ("adaptive", "thompson")
LEARNING = "+learn"
# No ratio counts as less, or one trace with next to no switches would decide the mean.
FLOOR = 0.1


class Sensing(NamedTuple):
    title: str
    sets: tuple[str, ...]


SENSING = {
    "narrowband": Sensing("One channel a window", ()),
    "wideband": Sensing("Wideband", ("sensor.wideband=true",)),
}


class Figures(NamedTuple):
    switches: float
    throughput: float
    collisions: float

    def over(self, base: "Figures") -> "Figures":
        pairs = zip(self, base, strict=True)
        return Figures(*(max(own / unit, FLOOR) if unit else math.inf if own else 1.0 for own, unit in pairs))


class Entrant(NamedTuple):
    policy: str
    learns: bool

    @classmethod
    def named(cls, name: str) -> "Entrant":
        return cls(name.removesuffix(LEARNING), name.endswith(LEARNING))

    def is_told(self) -> bool:
        return not self.learns and self.policy not in TOLD_NOTHING

    def label(self) -> str:
        return f"`{self.policy}`" + (", learning" if self.learns else "" if self.is_told() else ", told nothing")


def run(idlehop: Path, *args: str | Path) -> str:
    try:
        done = subprocess.run([idlehop, *args], capture_output=True, encoding="utf-8", errors="replace")
    except OSError as error:
        sys.exit(f"cannot run {idlehop}: {error.strerror}; build it, or give --idlehop")
    if done.returncode != 0:
        sys.exit(done.stderr.strip() or f"{idlehop} ended with status {done.returncode}")
    return done.stdout


def simulate(idlehop: Path, launch: Path, *options: str) -> Figures:
    (result,) = json.loads(run(idlehop, "sim", launch, *options, "--json"))["results"]
    # A policy that sends no frame has no collision ratio.
    return Figures(*(result[metric]["mean"] or 0.0 for metric in METRICS))


def every_policy(idlehop: Path) -> list[str]:
    """The program's policies in the alphabet's order, with the baseline first and the learning planner among them."""
    results = json.loads(run(idlehop, "sim", "quick", "--policy=all", "--runs=1", "--duration=1s", "--json"))["results"]
    names = [result["policy"] for result in results] + [f"planner{LEARNING}"]
    return sorted(names, key=lambda name: (name != BASELINE, name))


class Band:
    """One trace as two launch files that replay it: with its fitted laws, and with none."""

    def __init__(self, idlehop: Path, trace: Path, folder: Path, runs: int) -> None:
        self.idlehop = idlehop
        self.told, self.untold = folder / f"{stem(trace)}.launch.toml", folder / "untold.toml"
        intervals = run(idlehop, "detect", trace.resolve(), "--rate=1kHz", "--threshold=0.5")
        (folder / "intervals.csv").write_text(intervals, encoding="utf-8")
        run(idlehop, "fit", folder / "intervals.csv", "--replay", "-o", self.told)
        told = re.sub(r"(?m)^\[mac\]\n(.+\n)+", MAC, self.told.read_text(encoding="utf-8"))
        self.told.write_text(told, encoding="utf-8")
        self.untold.write_text(re.sub(r"(?m)^(off|on|initial_idle) = .*\n", "", told), encoding="utf-8")
        rows = list(csv.DictReader(intervals.splitlines()))
        self.length_s = max(float(row["end_s"]) for row in rows) - min(float(row["start_s"]) for row in rows)
        self.options = [f"--duration={self.length_s:.9f}s", f"--runs={runs}"]

    def measure(self, entrant: Entrant, sensing: Sensing) -> Figures:
        sets = [f"--set={entry}" for entry in (*sensing.sets, f"belief.learn={str(entrant.learns).lower()}")]
        launch = self.told if entrant.is_told() else self.untold
        return simulate(self.idlehop, launch, f"--policy={entrant.policy}", *self.options, *sets)


def traces_in(folder: str) -> list[Path]:
    traces = sorted(path for path in Path(folder).glob("[!.]*") if path.name.lower().endswith((".csv", ".csv.gz")))
    if not traces:
        raise argparse.ArgumentTypeError(f"there is no .csv or .csv.gz file in {folder}")
    return traces


def parser_for(description: str | None) -> argparse.ArgumentParser:
    """Takes a folder of traces, and the program to run."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("traces", metavar="folder", type=traces_in, help="the folder of traces")
    parser.add_argument("--idlehop", type=program, default=IDLEHOP, help="the program; by default the release build")
    return parser


def program(name: str) -> Path:
    return Path(name).resolve() if Path(name).is_file() else Path(name)


def stem(trace: Path) -> str:
    return re.sub(r"(?i)\.csv(\.gz)?$", "", trace.name)


def name_of(trace: Path) -> str:
    return "`" + re.sub(r"[`\s]", " ", stem(trace)).replace("|", r"\|") + "`"


def print_table(header: list[str], rows: list[list[str]]) -> None:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    print(lines[0], "|---" * len(header) + "|", *lines[1:], sep="\n", end="\n\n")


def report(title: str, traces: list[Path], ratios: dict[Entrant, list[Figures]]) -> None:
    print(f"### {title}\n\nSwitches / throughput / collision ratio, as ratios to narrowband `{BASELINE}`:\n")
    cells = [[" / ".join(f"{ratio:.2f}" for ratio in one) for one in column] for column in ratios.values()]
    rows = [[name_of(trace), *row] for trace, *row in zip(traces, *cells, strict=True)]
    print_table(["Trace", *(entrant.label() for entrant in ratios)], rows)

    print("Their geometric means, and the least throughput on any trace:\n")
    rows = []
    for entrant, column in ratios.items():
        figures = [*map(geometric_mean, zip(*column, strict=True)), min(one.throughput for one in column)]
        rows.append([entrant.label(), *(f"{figure:.2f}" for figure in figures)])
    print_table(["Policy", "Switches", "Throughput", "Collision ratio", "Worst throughput"], rows)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--policy", metavar="A,B", help=f"by default all; planner{LEARNING} is the learning planner")
    parser.add_argument("--sensing", choices=SENSING, help="by default both")
    parser.add_argument("--runs", type=int, default=32, help="of each policy on each trace; by default 32")
    parser.add_argument("--keep", type=Path, metavar="NEW_FOLDER", help="where to keep each trace's launch files")
    args = parser.parse_args()
    if args.keep and args.keep.exists():
        parser.error(f"{args.keep} exists already")
    idlehop, traces = args.idlehop, args.traces
    names = every_policy(idlehop) if args.policy in (None, "all") else args.policy.split(",")
    modes = [SENSING[args.sensing]] if args.sensing else list(SENSING.values())

    ratios: dict[Sensing, dict[Entrant, list[Figures]]] = {
        mode: {Entrant.named(name): [] for name in names} for mode in modes
    }
    for number, trace in enumerate(traces, 1):
        print(f"{number} of {len(traces)}: {trace.name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            folder = (args.keep or Path(scratch)) / trace.name
            folder.mkdir(parents=True)
            band = Band(idlehop, trace, folder, args.runs)
            base = band.measure(Entrant.named(BASELINE), SENSING["narrowband"])
            for mode, columns in ratios.items():
                for entrant, column in columns.items():
                    column.append(band.measure(entrant, mode).over(base))
    for mode, columns in ratios.items():
        report(mode.title, traces, columns)


if __name__ == "__main__":
    main()
