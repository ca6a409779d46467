"""`idlehop detect` against GNU Radio on one core, and how its time and memory grow up to a 2 GB capture.

cargo build --release && apt-get install --no-install-recommends gnuradio && python3 benchmarks/detect.py
"""

import cmath
import json
import os
import random
import subprocess
import sys
import tempfile
from array import array
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
IDLEHOP = os.environ.get("IDLEHOP", str(HERE.parent / "target/release/idlehop"))
ROUNDS = 3
RATE = 2_048_000
# Four channels of 128 kHz are 16 bins each of a 256-point FFT, and a block of 1 ms has 16 segments.
SIZE, SEGMENTS, BINS = 256, 16, 16
FIRST_BINS = (-88, -40, 24, 72)
CHANNELS = [f"--channel={100e6 + (first + BINS / 2) * RATE / SIZE}/{BINS * RATE / SIZE}" for first in FIRST_BINS]
THRESHOLD_DB = -25


class Cost(NamedTuple):
    cpu_s: float
    megabytes: float
    bursts: int


def period() -> list[float]:
    """64 ms of noise as I and Q, with a burst in the third channel."""
    noise = random.Random(1)
    parts = []
    for n in range(1 << 17):
        burst = 0.3 * cmath.exp(2j * cmath.pi * n * 32 / SIZE) if 40_000 <= n < 80_000 else 0j
        parts += [burst.real + noise.gauss(0, 0.02), burst.imag + noise.gauss(0, 0.02)]
    return parts


def save(path: Path, piece: bytes, megabytes: int) -> int:
    """Repeats `piece`, and returns how often."""
    count = (megabytes << 20) // len(piece)
    with path.open("wb") as file:
        file.writelines(piece for _ in range(count))
    return count


def detect(path: Path, flags: list[str], piped: bool = False) -> Cost:
    source = ["-", f"--format={path.suffix[1:]}"] if piped else [str(path)]
    command = [IDLEHOP, "detect", *source, f"--rate={RATE}", "--frequency=100MHz", *flags]
    with path.open("rb") as capture, tempfile.TemporaryFile() as csv:
        process = subprocess.Popen(command, stdin=capture, stdout=csv, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit("detect failed")
        csv.seek(0)
        bursts = sum(row.endswith(b",busy\n") for row in csv)
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, bursts)


def gnuradio(path: Path) -> Cost:
    settings = [str(SIZE), str(SEGMENTS), str(THRESHOLD_DB), *(f"{first}:{BINS}" for first in FIRST_BINS)]
    result = json.loads(subprocess.check_output(["/usr/bin/python3", HERE / "gnuradio_baseline.py", path, *settings]))
    return Cost(result["cpu_s"], 0, sum(result["bursts"]))


def main() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    parts = period()
    floats, octets = array("f", parts).tobytes(), bytes(round(127.5 + 127.5 * part) for part in parts)
    del parts
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "capture.cf32")
        count = save(path, floats, 400)
        flags = [*CHANNELS, "--block=1ms", f"--threshold={THRESHOLD_DB}"]
        # The two take turns, and the best round of each counts, since a busy host only ever slows one down.
        rounds = [(gnuradio(path), detect(path, flags)) for _ in range(ROUNDS)]
        theirs, ours = (min(costs) for costs in zip(*rounds, strict=True))
        for name, cost in (("GNU Radio", theirs), ("idlehop", ours)):
            speed = path.stat().st_size / 8 / cost.cpu_s / 1e6
            print(f"{name:10} {speed:4.0f} MS/s, {cost.bursts} of {count} bursts")
        print(f"idlehop is {theirs.cpu_s / ours.cpu_s:.1f} times as fast")
        path.unlink()

        path = Path(folder, "capture.cu8")
        for megabytes in (205, 2050):
            count = save(path, octets, megabytes)
            for name, flags, piped in (("whole", [], False), ("piped", [], True), ("4 channels", CHANNELS, False)):
                cost = detect(path, flags, piped)
                print(
                    f"{megabytes:4} MB, {name:10}: {cost.cpu_s:5.2f} s, {cost.megabytes:.0f} MB at most, "
                    f"{cost.bursts} of {count} bursts"
                )


if __name__ == "__main__":
    main()
