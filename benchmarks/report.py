"""Times the report of a run beside merely reading its recording, and gives the page's size.

cargo build --release
target/release/idlehop launch quick --duration 1h --set air.speed=max --out runs/hour
python3 benchmarks/report.py runs/hour

The baseline is `idlehop replay --speed max` with no subscriber, which reads and decompresses every
message and parses none. Where PyPI's `mcap` is installed, its reader is timed too.
"""

import importlib.util
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

IDLEHOP = os.environ.get("IDLEHOP", str(Path(__file__).resolve().parent.parent / "target/release/idlehop"))
REPEATS = 3
READ_IN_PYTHON = """
import sys, mcap.stream_reader
for record in mcap.stream_reader.StreamReader(sys.argv[1]).records: pass
"""


def measure(name: str, command: list[str]) -> str:
    """Prints the median wall and CPU times and the peak memory, and gives the command's log."""
    walls, cpus, peak = [], [], 0
    for _ in range(REPEATS):
        with tempfile.TemporaryFile("w+") as errors:
            start = time.monotonic()
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            walls.append(time.monotonic() - start)
            errors.seek(0)
            log = errors.read()
        if status != 0:
            sys.exit(log)
        cpus.append(usage.ru_utime + usage.ru_stime)
        peak = max(peak, usage.ru_maxrss)
    print(f"{name:24} {statistics.median(walls):7.2f} {statistics.median(cpus):7.2f} {peak / 1024:8.1f}")
    return log


def main() -> None:
    if len(sys.argv) != 2 or not (source := Path(sys.argv[1]) / "run.mcap").is_file():
        sys.exit("usage: report.py RUN, a folder that holds run.mcap")
    with tempfile.TemporaryDirectory() as folder:
        # The run's own files stay as they are.
        recording = Path(folder) / "run.mcap"
        recording.symlink_to(source.resolve())
        print(f"{'':24} {'wall s':>7} {'CPU s':>7} {'peak MB':>8}")
        measure("report", [IDLEHOP, "report", folder])
        log = measure("reading alone", [IDLEHOP, "replay", folder, "--speed", "max", "--wait", "0s"])
        if importlib.util.find_spec("mcap"):
            measure("reading in Python", [sys.executable, "-c", READ_IN_PYTHON, str(recording)])
        page = (Path(folder) / "report.html").stat().st_size
    messages = int(re.findall(r"replayed (\d+) messages", log)[0])
    print(f"{messages:,} messages in {source.stat().st_size / 1e6:.1f} MB make a page of {page / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
