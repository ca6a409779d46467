"""A live run of `adaptive` against the same run in `sim`, on every trace in a folder, in Markdown.

cargo build --release && python3 benchmarks/replay.py FOLDER

The traces and the timing are those of traces.py, so a window is as long as a step. Each trace is replayed twice:
with every window on one step, and with every window across two.
"""

import json
import sys
import tempfile
from pathlib import Path

from traces import METRICS, Band, Figures, name_of, parser_for, print_table, run, simulate

OFFSETS = {"Windows on the steps": "0s", "Windows across two steps": "500us"}


def live_over_simulated(band: Band, offset: str, longest_s: float) -> Figures:
    launch = band.untold.with_name(f"{offset}.toml")
    text = band.untold.read_text(encoding="utf-8").replace("actual = {", f'actual = {{ offset = "{offset}",')
    launch.write_text(text, encoding="utf-8")
    options = ["--set=belief.policy=adaptive", f"--duration={min(band.length_s, longest_s):.9f}s"]
    simulated = simulate(band.idlehop, launch, "--runs=1", *options)
    graph = ["--set=air.speed=max", "--set=bus.listen=tcp/127.0.0.1:0", f"--out={launch.with_suffix('.run')}"]
    live = json.loads(run(band.idlehop, "launch", launch, *graph, *options, "--json"))
    return Figures(*(live[metric] or 0.0 for metric in METRICS)).over(simulated)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=10.0, help="the most of a trace to replay; by default 10")
    args = parser.parse_args()
    rows = []
    for number, trace in enumerate(args.traces, 1):
        print(f"{number} of {len(args.traces)}: {trace.name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            band = Band(args.idlehop, trace, Path(scratch), runs=1)
            ratios = [live_over_simulated(band, offset, args.seconds) for offset in OFFSETS.values()]
        rows.append([name_of(trace), *(" / ".join(f"{ratio:.3f}" for ratio in one) for one in ratios)])
    print("Switches / throughput / collision ratio of a live run, as ratios to `sim`:\n")
    print_table(["Trace", *OFFSETS], rows)


if __name__ == "__main__":
    main()
