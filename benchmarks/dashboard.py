"""Keeps a dashboard open on `quick` at full speed: the memory of the page, and of the launcher that serves it.

cargo build --release && (cd view && npm ci) && python3 benchmarks/dashboard.py [MINUTES]
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from graph import IDLEHOP, resident_mb

BROWSER = Path(__file__).resolve().parent.parent / "view/browser/memory.js"
SAMPLES = 5


def watch(url: str, launcher_pid: int, minutes: float) -> None:
    print(f"{'radio time':>12} {'launcher MB':>12} {'page heap MB':>13} {'DOM nodes':>10}")
    with subprocess.Popen(["node", BROWSER, url], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as browser:
        assert browser.stdin and browser.stdout
        for _ in range(SAMPLES):
            time.sleep(60 * minutes / SAMPLES)
            print(file=browser.stdin, flush=True)
            page = json.loads(browser.stdout.readline())
            launcher_mb = resident_mb(launcher_pid)
            print(f"{page['clock']:>12} {launcher_mb:12.1f} {page['heap_mb']:13.2f} {page['nodes']:10}", flush=True)


def main() -> None:
    minutes = float(sys.argv[1]) if len(sys.argv) > 1 else 10
    with tempfile.TemporaryDirectory() as folder:
        command = [IDLEHOP, "launch", "quick", "--dashboard", "0", "--out", folder]
        command += ["--set", "air.speed=max", "--set", "name=benchmark"]
        launcher = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        try:
            assert launcher.stderr
            url = next(line.split()[-1] for line in launcher.stderr if "the dashboard is at" in line)
            watch(url, launcher.pid, minutes)
        finally:
            launcher.terminate()
            launcher.communicate()


if __name__ == "__main__":
    main()
