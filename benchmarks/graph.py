"""Runs `quick` as fast as the host can: radio time over wall time, and each process's memory.

cargo build --release && python3 benchmarks/graph.py [DURATION]
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

IDLEHOP = str(Path(__file__).resolve().parent.parent / "target/release/idlehop")
GRAPH = "benchmark"


def resident_mb(pid: int) -> float | None:
    """The process's resident memory, unless it has ended."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return None
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmRSS")), None)


def main() -> None:
    duration = sys.argv[1] if len(sys.argv) > 1 else "1h"
    with tempfile.TemporaryDirectory() as folder:
        command = [IDLEHOP, "launch", "quick", "--duration", duration, "--out", folder, "--json"]
        command += ["--set", "air.speed=max", "--set", f"name={GRAPH}"]
        start = time.monotonic()
        launcher = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        echo = [IDLEHOP, "topic", "echo", "metrics/summary", "--once", "--graph", GRAPH]
        subprocess.run(echo, stdout=subprocess.DEVNULL, check=True)
        nodes = json.loads(subprocess.check_output([IDLEHOP, "node", "list", "--json", "--graph", GRAPH]))
        pids = {node["name"]: node["pid"] for node in nodes["nodes"]} | {"launcher": launcher.pid}
        memory: dict[str, list[float]] = {name: [] for name in pids}
        while launcher.poll() is None:
            for name, pid in pids.items():
                if (size := resident_mb(pid)) is not None:
                    memory[name].append(size)
            time.sleep(0.25)
        wall = time.monotonic() - start
        summary = json.loads(launcher.communicate()[0])

    print(f"{summary['duration_s']:.0f} s of air in {wall:.1f} s: {summary['duration_s'] / wall:.1f} times real time")
    print(f"messages lost: {summary['messages_lost']}, restarts: {summary['restarts']}")
    print(f"{'resident MB':12} {'at 10%':>7} {'at 50%':>7} {'at 99%':>7} {'peak':>7}")
    for name, sizes in memory.items():
        along = [sizes[int(len(sizes) * share)] for share in (0.1, 0.5, 0.99)]
        print(f"{name:12}", *(f"{size:7.1f}" for size in [*along, max(sizes)]))


if __name__ == "__main__":
    main()
