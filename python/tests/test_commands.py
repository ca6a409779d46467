"""Each function gives what its command prints, and refuses what it refuses."""

import io
import logging
import multiprocessing
import subprocess
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import pytest

import idlehop

Command = Callable[[str], subprocess.CompletedProcess[str]]
Printed = Callable[[str], Any]


def bursts(count: int, seed: int) -> np.ndarray:
    """Whether a channel is busy, for each of `count` instants."""
    lengths = np.random.default_rng(seed).geometric(1 / 30, count) + 3
    return np.repeat(np.arange(count) % 2 == 1, lengths)[:count]


def levels(count: int, seed: int) -> np.ndarray:
    return np.where(bursts(count, seed), -60.0, -95.0) + np.random.default_rng(seed).normal(0, 1, count)


def assert_same_intervals(found: np.ndarray, text: str) -> None:
    expected = pandas.read_csv(io.StringIO(text), converters={"channel": str, "start_s": float, "end_s": float})
    assert len(expected) > 20
    assert pandas.DataFrame(found).to_dict("records") == expected.to_dict("records")


def test_simulate_returns_what_sim_prints(printed: Printed) -> None:
    words = "sim quick --policy adaptive,bayes --duration 50s --runs 3 --seed 9 --set sensor.wideband=true"
    result = idlehop.simulate("quick", "adaptive,bayes", duration=50, runs=3, seed=9, set={"sensor.wideband": True})
    assert result == printed(words)
    assert list(pandas.json_normalize(result["results"])["policy"]) == ["adaptive", "bayes"]
    assert idlehop.simulate("demo") == printed("sim demo")


def test_a_sweep_and_a_ranking_are_those_of_sim(printed: Printed) -> None:
    result = idlehop.simulate("quick", "all", duration="5s", runs=2, sweep={"mac.pu_allow": ["50ms", "90ms"]})
    assert result == printed("sim quick --policy all --duration 5s --runs 2 --sweep mac.pu_allow=50ms,90ms")


@pytest.mark.parametrize(
    "changes",
    [
        {"mac.pu_allow": "50ms", "sensor.miss": 0.01, "channel.ch1.on": [{"weight": 1, "mean": "2s"}]},
        {
            "mac.pu_allow": timedelta(milliseconds=50),
            "sensor.miss": np.float64(0.01),
            "channel.ch1.on": ({"weight": np.int64(1), "mean": np.timedelta64(2, "s")},),
        },
        ["mac.pu_allow=50ms", "sensor.miss=0.01", "channel.ch1.on.mean=2s"],
    ],
)
def test_settings_may_be_given_as_pythons_own_values(changes: dict[str, Any], printed: Printed) -> None:
    words = "--set mac.pu_allow=50ms --set sensor.miss=0.01 --set channel.ch1.on.mean=2s"
    assert idlehop.simulate("quick", duration=9, set=changes) == printed(f"sim quick --duration 9s {words}")


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [(0.1 + 0.2, 0.3), (1e-5, 1e-5), (np.float32(0.5), 0.5), (np.int64(3), 3), (timedelta(minutes=1), 60)],
)
def test_a_time_is_seconds_or_a_timedelta(duration: float, seconds: float) -> None:
    assert idlehop.simulate("quick", duration=duration, runs=1)["results"][0]["duration_s"] == seconds


def test_predict_returns_what_predict_prints(printed: Printed) -> None:
    expected = printed("predict testbed --policy bayes --seen 0s:idle,1.5s:busy --at 2s,10s")
    for seen in ([(0, "idle"), (1.5, "busy")], {0: "idle", "1500ms": "busy"}, "0s:idle,1.5s:busy"):
        assert idlehop.predict("testbed", "bayes", seen=seen, at=np.array([2, 10])) == expected
    assert pandas.json_normalize(expected["channels"], "points", "name").shape == (8, 3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: idlehop.simulate("quik"), "sim quik"),
        (lambda: idlehop.simulate("quick", "genralized"), "sim quick --policy genralized"),
        (lambda: idlehop.simulate("quick", runs=0), "sim quick --runs 0"),
        (lambda: idlehop.simulate("quick", runs=-1), "sim quick --runs -1"),
        (lambda: idlehop.simulate("quick", duration=0), "sim quick --duration 0.0s"),
        (lambda: idlehop.simulate("quick", duration=float("nan")), "sim quick --duration nan"),
        (lambda: idlehop.simulate("quick", set={"mac.pu_alow": "1s"}), "sim quick --set mac.pu_alow=1s"),
        (lambda: idlehop.predict("quick", "clairvoyant", at=1), "predict quick --policy clairvoyant --at 1s"),
        (lambda: idlehop.predict("quick", at=[]), "predict quick"),
        (lambda: idlehop.detect("missing.cu8"), "detect missing.cu8"),
        (lambda: idlehop.fit("missing.csv", replay=True), "fit missing.csv --replay"),
        (lambda: idlehop.launch("quick", "clairvoyant"), "launch quick --set belief.policy=clairvoyant"),
    ],
)
def test_a_mistake_raises_with_the_commands_message(call: Callable[[], object], words: str, command: Command) -> None:
    with pytest.raises(ValueError) as raised:
        call()
    refusal = command(words)
    message = refusal.stderr.split("\n\nUsage:")[0].split("\n\nFor more information")[0]
    assert (refusal.returncode, message.strip()) == (2, f"error: {raised.value}")


def test_levels_in_an_array_are_read_as_in_a_file(command: Command, printed: Printed) -> None:
    table = np.column_stack([levels(9000, 1), levels(9000, 2)])
    table[500:520, 0] = np.nan
    for array in (table, table[:, 0], np.asfortranarray(table), table[:, 1].astype(np.int8)):
        np.savetxt("rssi.csv", array, delimiter=",", fmt="%.17g")
        assert_same_intervals(idlehop.detect(array, rate=1000), command("detect rssi.csv --rate 1kHz").stdout)
        assert_same_intervals(
            idlehop.detect(Path("rssi.csv"), rate="1kHz"), command("detect rssi.csv --rate 1k").stdout
        )
    expected = printed("fit rssi.csv --rate 1kHz --threshold=-80 --min-gap 5ms")
    assert idlehop.fit(array, rate=1e3, threshold=-80, min_gap=0.005) == expected


def test_the_intervals_are_those_that_made_the_levels() -> None:
    busy = bursts(5000, 3)
    edges = np.flatnonzero(np.diff(busy)) + 1
    for capture, threshold in ((levels(5000, 3), None), (busy, 0.5), (busy.tolist(), None)):
        found = idlehop.detect(capture, rate=100, threshold=threshold)
        assert found["start_s"][1:] == pytest.approx(edges / 100)
        assert list(found["state"][:2]) == ["idle", "busy"]
    masked = np.ma.masked_array(levels(5000, 3), mask=np.arange(5000) >= 4000)
    assert idlehop.detect(masked, rate=100)[-1].tolist()[1:] == (40, 50, "unknown")


def test_iq_in_an_array_is_read_as_in_a_file(command: Command) -> None:
    on = np.repeat(bursts(2000, 4), 100)
    noise = np.random.default_rng(4).normal(0, 0.01, (len(on), 2)) @ [1, 1j]
    iq = noise + 0.3 * on * np.exp(2j * np.pi * 0.1 * np.arange(len(on)))
    iq.astype(np.complex64).tofile("iq.bin")
    expected = command("detect iq.bin --format cf32 --rate 1M --frequency 868M --channel 868.1M/100k").stdout
    for channel in ((868.1e6, 100e3), [(868.1e6, "100kHz")], "868.1MHz/100kHz"):
        assert_same_intervals(idlehop.detect(iq, rate=1e6, frequency=868e6, channel=channel), expected)
    raw = (iq.view(float) * 127.5 + 128).astype(np.uint8)
    raw.tofile("iq.bin")
    expected = command("detect iq.bin --format cu8 --rate 1M").stdout
    for form in (raw, raw.tobytes(), raw.tolist(), raw.astype(">f8")):
        assert_same_intervals(idlehop.detect(form, format="cu8", rate=1e6), expected)
    wide = (iq.view(float) * 30000).astype("<i2")
    expected = idlehop.detect(wide.tobytes(), format="cs16", rate=1e6).tolist()
    for form, format in ((wide.astype(">i2"), "cs16"), (wide.astype(int), "ci16_be"), (wide.view("u1"), "ci16_le")):
        assert idlehop.detect(form, format=format, rate=1e6).tolist() == expected
    with pytest.raises(ValueError, match="numbers of int8"):
        idlehop.detect(wide, format="cs8", rate=1e6)


def test_a_table_keeps_its_names_and_its_times(command: Command) -> None:
    table = pandas.DataFrame({"time_s": np.arange(3000) / 50, "roof, east": levels(3000, 5)})
    table.to_csv("rssi.csv", index=False)
    for form in (table, table.set_index("time_s"), table.to_records(index=False)):
        assert_same_intervals(idlehop.detect(form), command("detect rssi.csv").stdout)


def test_headings_that_are_numbers_stay_headings() -> None:
    columns = [levels(3000, 1), levels(3000, 2)]
    expected = idlehop.detect(columns[1], rate=10)[["start_s", "end_s", "state"]].tolist()
    for names in ([36, 40], ["36", "40"], [2.412, 2.437], ["roof", 40]):
        found = idlehop.detect(pandas.DataFrame(dict(zip(names, columns, strict=True))), rate=10, column=names[1])
        assert found.tolist() == [(str(names[1]), *row) for row in expected]


def test_every_usual_form_of_a_series_gives_the_same_intervals() -> None:
    values = levels(3000, 8).round()
    values[700:710] = np.nan
    expected = idlehop.detect(values, rate=8)
    seconds = np.arange(3000) / 8
    steps = pandas.to_timedelta(seconds, "s")
    series, start = pandas.Series(values), pandas.Timestamp("2026-03-01")
    untimed = [series, series.to_frame(), series.convert_dtypes(), values[None, :]]
    timed = [series.set_axis(index) for index in (seconds, steps, start + steps, start.tz_localize("UTC") + steps)]
    timed += [pandas.DataFrame({name: steps, "ch1": values}) for name in ("time_ms", "t (us)", "when")]
    busy = (series > -80).astype("boolean").mask(series.isna())
    for form, rate in [*((form, 8) for form in [*untimed, busy]), *((form, None) for form in timed)]:
        assert idlehop.detect(form, rate=rate).tolist() == expected.tolist()
    assert "unknown" in expected["state"]


def test_fit_takes_what_detect_gives_and_writes_a_band_to_simulate(printed: Printed) -> None:
    intervals = idlehop.detect(levels(9000, 6), rate=10)
    pandas.DataFrame(intervals).to_csv("intervals.csv", index=False)
    assert idlehop.fit(intervals, output="band.launch.toml", replay=True) == printed("fit intervals.csv")
    assert Path("band.svg").exists()
    assert idlehop.simulate("band.launch.toml", runs=1)["results"][0]["throughput"]["mean"] > 0.1


@pytest.mark.parametrize(
    ("array", "error", "words"),
    [
        (np.zeros(0), ValueError, "the array: it is empty"),
        (np.zeros(100), ValueError, "--rate"),
        (np.zeros(100, complex), ValueError, "--rate"),
        (np.zeros((2, 2, 2)), ValueError, "shape"),
        (np.zeros((9, 2), complex), ValueError, "one dimension"),
        (pandas.DataFrame(), ValueError, "no columns"),
        (["a", "b"], TypeError, "array of numbers"),
        (None, TypeError, "array of numbers"),
    ],
)
def test_an_array_that_is_no_capture_is_refused(array: np.ndarray, error: type[Exception], words: str) -> None:
    with pytest.raises(error, match=words):
        idlehop.detect(array)


def test_notes_are_logged_and_warnings_are_pythons(
    caplog: pytest.LogCaptureFixture, capfd: pytest.CaptureFixture[str]
) -> None:
    with caplog.at_level(logging.INFO, "idlehop"), pytest.warns(match="--block does nothing") as warned:
        idlehop.detect(levels(999, 7), rate=1, threshold=-80, block=1)
    assert warned[0].filename == __file__
    assert "threshold -80" in caplog.text
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_simulate_after_its_parent_has() -> None:
    expected = idlehop.simulate("demo")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(idlehop.simulate, ["demo"]).get(60) == expected
