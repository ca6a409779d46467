"""Prints a run's verdicts as a CSV table. It needs only `pip install mcap`.

python3 read_run.py runs/first/run.mcap

It reads a recording from its start, so also one that is cut or still being written.
`pandas.DataFrame(messages(path, "tx/sensing"))` makes a data frame of the same, or of any other topic.
"""

import contextlib
import csv
import json
import signal
import struct
import sys
from collections.abc import Iterator
from typing import Any

from mcap.exceptions import EndOfFile
from mcap.reader import NonSeekingReader

COLUMNS = ["time_ns", "channel", "state", "power_db", "threshold_db"]


def messages(path: str, topic: str) -> Iterator[dict[str, Any]]:
    with open(path, "rb") as recording, contextlib.suppress(EndOfFile, struct.error):
        for _schema, _channel, message in NonSeekingReader(recording).iter_messages([topic], log_time_order=False):
            yield json.loads(message.data)


def main() -> None:
    if len(sys.argv) != 2 or not sys.argv[1].endswith(".mcap"):
        sys.exit(__doc__)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    table = csv.DictWriter(sys.stdout, COLUMNS, extrasaction="ignore", lineterminator="\n")
    table.writeheader()
    table.writerows(messages(sys.argv[1], "tx/sensing"))


if __name__ == "__main__":
    main()
