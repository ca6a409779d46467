"""Prints a run's verdicts as a CSV table. It needs only `pip install mcap`.

python3 read_run.py runs/first/run.mcap

`pandas.DataFrame(messages(path, "tx/sensing"))` makes a data frame of the same, or of any other topic.
"""

import csv
import json
import sys
from collections.abc import Iterator
from typing import Any

from mcap.reader import make_reader

COLUMNS = ["time_ns", "channel", "state", "power_db", "threshold_db"]


def messages(path: str, topic: str) -> Iterator[dict[str, Any]]:
    with open(path, "rb") as recording:
        for _schema, _channel, message in make_reader(recording).iter_messages(topics=[topic]):
            yield json.loads(message.data)


def main() -> None:
    table = csv.DictWriter(sys.stdout, COLUMNS, extrasaction="ignore", lineterminator="\n")
    table.writeheader()
    table.writerows(messages(sys.argv[1], "tx/sensing"))


if __name__ == "__main__":
    main()
