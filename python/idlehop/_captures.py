"""`detect` and `fit`, on files and on arrays."""

import csv
import io
import os
import re
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _idlehop import native

from ._arguments import Frequency, Path, Time, flags, several, time

Channel: TypeAlias = str | tuple[Frequency, Frequency]
"""A centre and a width, as in `(868.3e6, 200e3)` or "868.3MHz/200kHz"."""

_STATES = np.array(["idle", "busy", "unknown"])


def detect(
    capture: Path | ArrayLike,
    *,
    rate: Frequency | None = None,
    frequency: Frequency | None = None,
    format: str | None = None,
    threshold: float | str | None = None,
    channel: Channel | Iterable[Channel] | None = None,
    column: str | Iterable[str] | None = None,
    header: str | Iterable[str] | None = None,
    hysteresis: float | str | None = None,
    min_gap: Time | None = None,
    block: Time | None = None,
) -> NDArray[np.void]:
    """Finds a capture's busy and idle intervals, as `idlehop detect` does.

    The result is a structured array with a row for each interval, and the fields `channel`, `start_s`, `end_s`
    and `state`. `pandas.DataFrame(result)` makes a table of it, and `fit` takes either. Each channel's threshold
    goes to the logger `idlehop`.

    Args:
        capture: A file that the command reads, or an array. Complex numbers are IQ. Real ones are levels, with a
            row for each instant and perhaps a column for each channel, where NaN is unknown. A DataFrame or a
            structured array is read as its CSV would be.
        rate: Samples or rows a second, if the capture does not say.
        frequency: The capture's centre frequency, if it does not say.
        format: The format of raw IQ, such as "cu8". An array then holds those numbers, or their bytes as `uint8`.
        threshold: Busy is above this level, in the capture's units (dBFS for IQ). By default it is found from the data.
        channel: The centre and width of a channel to measure, or a list of them. By default the capture's own.
        column: The headings of the columns to read. By default all that hold levels.
        header: A name for each column, as in `["time_ms", "level"]`. "-" skips one.
        hysteresis: A channel stays busy until its level has fallen this far under the threshold.
        min_gap: A shorter idle time between two busy ones counts as busy.
        block: The time over which IQ is averaged into one level.
    """
    tracks = native.detect(
        *_read(capture, rate, frequency, format, threshold, channel, column, header, hysteresis, min_gap, block)
    )
    longest = max((len(name) for name, *_ in tracks), default=1)
    fields = [("channel", f"U{longest}"), ("start_s", "f8"), ("end_s", "f8"), ("state", _STATES.dtype.str)]
    intervals = np.empty(sum(len(starts) for _, starts, *_ in tracks), fields)
    rest = intervals
    for name, starts, ends, states in tracks:
        rows, rest = rest[: len(starts)], rest[len(starts) :]
        rows["channel"], rows["start_s"], rows["end_s"], rows["state"] = name, starts, ends, _STATES[states]
    return intervals


def fit(
    capture: Path | ArrayLike,
    *,
    output: Path | None = None,
    replay: bool = False,
    plot: Path | None = None,
    rate: Frequency | None = None,
    frequency: Frequency | None = None,
    format: str | None = None,
    threshold: float | str | None = None,
    channel: Channel | Iterable[Channel] | None = None,
    column: str | Iterable[str] | None = None,
    header: str | Iterable[str] | None = None,
    hysteresis: float | str | None = None,
    min_gap: Time | None = None,
    block: Time | None = None,
) -> dict[str, Any]:
    """Fits laws to a capture's idle and busy times, and returns what `idlehop fit --json` prints.

    `pandas.json_normalize(result["channels"])` makes a table of it. The arguments that are not listed here are
    those of `detect`.

    Args:
        capture: Whatever `detect` takes, or the intervals that it returns.
        output: Where to write a launch file, with the plot beside it.
        replay: Whether to save the intervals beside the launch file, and have its primary users replay them.
        plot: Where to write the survival curves against each fit, as SVG.
    """
    arguments, in_memory = _read(
        capture, rate, frequency, format, threshold, channel, column, header, hysteresis, min_gap, block
    )
    return native.fit([*flags(output=output, plot=plot), *(["--replay"] if replay else []), *arguments], in_memory)


def _read(
    capture: Path | ArrayLike,
    rate: Frequency | None,
    frequency: Frequency | None,
    format: str | None,
    threshold: float | str | None,
    channel: Channel | Iterable[Channel] | None,
    column: str | Iterable[str] | None,
    header: str | Iterable[str] | None,
    hysteresis: float | str | None,
    min_gap: Time | None,
    block: Time | None,
) -> tuple[list[str], tuple[bytes, int | None] | None]:
    """The command's arguments, and the capture itself unless it is a file."""
    if isinstance(capture, str | os.PathLike):
        name, in_memory = os.fspath(capture), None
    else:
        capture = _from_pandas(capture) if hasattr(capture, "to_csv") else capture
        name, (in_memory, format) = "the array", _in_memory(capture, format)
        header = header or _numeric_headings(capture)
    arguments = flags(
        rate=rate,
        frequency=frequency,
        format=format,
        threshold=threshold,
        channel=_channels(channel),
        column=several(column),
        header=several(header),
        hysteresis=hysteresis,
        min_gap=time(min_gap),
        block=time(block),
    )
    return [*arguments, "--", name], in_memory


def _channels(given: object) -> list[str]:
    items = several(given)
    is_one_pair = len(items) == 2 and all(np.ndim(item) == 0 and "/" not in str(item) for item in items)
    return ["/".join(map(str, several(item))) for item in ([items] if is_one_pair else items)]


def _in_memory(capture: Any, format: str | None) -> tuple[tuple[bytes, int | None], str | None]:  # noqa: ANN401
    """The bytes of `capture` and, if they are levels, how many are in a row. Then the format, if they are IQ."""
    if isinstance(capture, bytes | bytearray):
        return (bytes(capture), None), format
    array = np.asanyarray(capture)
    if array.dtype.names:
        return (_as_csv(array), None), format
    if array.dtype.kind == "c":
        if array.squeeze().ndim > 1 or format is not None:
            raise ValueError("an array of complex IQ must have one dimension, and takes no format")
        return (array.astype("<c8", copy=False).tobytes(), None), "cf32"
    if array.dtype.kind not in "biuf":
        raise TypeError(f"a capture is a path or an array of numbers, not {type(capture).__name__} of {array.dtype}")
    if format is not None:
        return (_as_iq_file(array, format), None), format
    if array.ndim not in (1, 2):
        raise ValueError(f"levels have a row for each instant, and perhaps columns, not the shape {array.shape}")
    levels = np.ma.filled(array.astype(np.float64, copy=False), np.nan)
    # A single row is one channel's levels too, as MATLAB saves them.
    return (levels.tobytes(), array.shape[1] if array.ndim == 2 and len(array) > 1 else 1), None


def _as_iq_file(array: NDArray[Any], format: str) -> bytes:
    """The bytes of a file in `format` that holds these numbers. The command refuses a format that it does not know."""
    named = re.fullmatch(r"[cr]?([usif])(8|16|32|64)(_[lb]e)?", format.lower())
    if named is None or array.dtype == np.uint8:
        return array.tobytes()
    kind, bits, order = named.groups()
    wanted = np.dtype(f"{'>' if order == '_be' else '<'}{kind.replace('s', 'i')}{int(bits) // 8}")
    with np.errstate(invalid="ignore"):
        numbers = array.astype(wanted, copy=False)
    if wanted.kind != "f" and not np.array_equal(numbers, array):
        raise ValueError(f"the format {format} has numbers of {wanted.name}, and some in this array are not")
    return numbers.tobytes()


def _numeric_headings(table: object) -> list[str] | None:
    """The names of a structured array's fields, if a file that began with them would seem to begin with levels."""
    names = list(table.dtype.names or ()) if isinstance(table, np.ndarray) else []
    try:
        return names if list(map(float, names)) else None
    except ValueError:
        return None


def _from_pandas(table: Any) -> NDArray[Any]:  # noqa: ANN401
    """A Series or a DataFrame as a structured array, or as a plain one if it is IQ."""
    table = table.to_frame(table.name or 0) if table.ndim == 1 else table
    # pandas numbers the columns that have no name from 0.
    columns = [
        (f"ch{place + 1}" if name == place else str(name), column) for place, (name, column) in enumerate(table.items())
    ]
    if not columns:
        raise ValueError("the table has no columns")
    if any(column.dtype.kind == "c" for _, column in columns):
        return np.asarray(table)
    if table.index.name is not None or table.index.dtype.kind in "mMf":
        columns.insert(0, (str(table.index.name or "time"), table.index))
    values = [
        column.to_numpy(float, na_value=np.nan) if column.dtype.kind in "biuf" and column.hasnans else column.to_numpy()
        for _, column in columns
    ]
    return np.rec.fromarrays(values, [(name, value.dtype) for (name, _), value in zip(columns, values, strict=True)])


def _as_csv(table: NDArray[np.void]) -> bytes:
    def cells(column: NDArray[Any]) -> list[Any]:
        if column.dtype.kind == "m":
            column = column / np.timedelta64(1, "s")
        return list(column.astype({"b": "u1", "M": "U"}.get(column.dtype.kind, column.dtype)).tolist())

    text, names = io.StringIO(), table.dtype.names or ()
    rows = csv.writer(text)
    spans = [name for name in names if table.dtype[name].kind == "m"]
    # Those become seconds, whatever unit their headings name.
    renamed = {name: "time_s" if len(spans) == 1 else re.split(r"[\W_]", name)[0] + "_s" for name in spans}
    if not _numeric_headings(table):
        rows.writerow(renamed.get(name, name) for name in names)
    rows.writerows(zip(*(cells(table[name]) for name in names), strict=True))
    return text.getvalue().encode()
