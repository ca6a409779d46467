"""A policy in Python, in the simulator."""

import copy
import pickle
import threading
import traceback
from typing import Any

import numpy as np
import pytest

import idlehop
from idlehop import Send, SendThenSense, Sense, Verdict


def figures(launch: str, policy: object, **options: object) -> dict[str, Any]:
    (result,) = idlehop.simulate(launch, policy, **options)["results"]
    return {key: value for key, value in result.items() if key != "policy"}


class Always:
    """Gives one advice whatever happens, and keeps its verdicts."""

    def __init__(self, advice: object) -> None:
        self.advice, self.verdicts = advice, []

    def advise(self, verdict: Verdict) -> object:
        self.verdicts.append(verdict)
        return self.advice


@pytest.mark.parametrize("launch", ["quick", "testbed", "crowded", "noisy", "tunnel", "replayed.launch.toml"])
@pytest.mark.parametrize("changes", [[], ["mac.rendezvous=ideal"], ["sensor.wideband=true"]])
@pytest.mark.usefixtures("replayed")
def test_round_robin_gives_exactly_the_figures_of_the_built_in_one(
    launch: str, changes: list[str], round_robin: type
) -> None:
    options = {"duration": 5 if launch == "crowded" else 200, "runs": 3, "seed": 5, "set": changes}
    expected = figures(launch, "round-robin", **options)
    assert expected["switches_per_s"]["mean"] > 0
    assert figures(launch, round_robin(), **options) == expected


def test_fallbacks_guide_the_receiver_as_the_built_in_ones_do(round_robin: type) -> None:
    class Guiding(round_robin):
        def fallbacks(self, channel: int, time: float) -> list[Sense]:
            return [Sense((channel + step) % 4, 0 if step % 4 else self.band.backoff) for step in range(1, 99)]

    options = {"duration": 200, "runs": 2, "set": "mac.rendezvous=guided"}
    expected = figures("quick", "round-robin", **options)
    assert figures("quick", Guiding, **options) == expected != figures("quick", round_robin, **options)


def test_it_takes_its_place_among_the_built_in_ones(round_robin: type) -> None:
    results = idlehop.simulate("quick", ["round-robin", round_robin(), "random"], duration=30, runs=2)["results"]
    assert [row["policy"] for row in results] == ["round-robin", "RoundRobin", "random"]
    assert results[1]["difference"]["throughput"] == {"mean": 0, "ci95": 0} != results[2]["difference"]["throughput"]
    ranked = {row["policy"]: row for row in idlehop.simulate("demo", [round_robin, "all"], runs=2)["results"]}
    assert ranked["RoundRobin"]["rank"] == ranked["round-robin"]["rank"]
    assert ranked["adaptive"]["difference"]["against"] == "RoundRobin"


def test_a_single_run_uses_the_object_and_several_use_copies() -> None:
    policy = Always(Sense(1, after=0.5))
    idlehop.simulate("quick", policy, duration=1.1, runs=3)
    idlehop.simulate("quick", policy, duration=1.1, runs=1, sweep={"seed": [1, 2]})
    assert policy.verdicts == []
    idlehop.simulate("quick", policy, duration=1.1, runs=1)
    # A window takes 4 ms, and a switch 2 ms.
    assert [(verdict.channel, verdict.time) for verdict in policy.verdicts] == [(0, 0.004), (1, 0.51), (1, 1.014)]


@pytest.mark.filterwarnings("ignore:the MAC overruled")
def test_no_run_sees_what_another_has_done(monkeypatch: pytest.MonkeyPatch) -> None:
    class Tiring:
        steps = 0

        def advise(self, verdict: Verdict) -> idlehop.Advice:
            self.steps += 1
            return Send(5) if self.steps < 100 else Sense(0)

    expected = figures("quick", Tiring, duration=20, runs=4)
    for cores in ("1", "7"):
        monkeypatch.setenv("RAYON_NUM_THREADS", cores)
        assert figures("quick", Tiring(), duration=20, runs=4) == expected


@pytest.mark.filterwarnings("ignore:the MAC overruled")
def test_an_object_that_cannot_be_copied_is_told_what_to_do() -> None:
    policy = Always(Send(1))
    policy.lock = threading.Lock()
    with pytest.raises(TypeError, match="Always cannot be copied.*a function that makes one"):
        idlehop.simulate("demo", policy)
    assert figures("demo", lambda: policy)["throughput"]["mean"] > 0


def test_begin_tells_of_each_run_and_observe_of_the_other_channels() -> None:
    told = []

    class Listening(Always):
        def begin(self, band: idlehop.Band) -> None:
            told.append((band.run, band.seed, band.channels, band.n_frame, band.pu_allow, band.wideband))

        def observe(self, verdict: Verdict) -> None:
            told.append(verdict.channel)

    idlehop.simulate("quick", Listening(Sense(0, 1)), duration=0.5, runs=2, seed=8, set="sensor.wideband=true")
    assert told == [(0, 8, 4, 5, 0.11, True), 1, 2, 3, (1, 8, 4, 5, 0.11, True), 1, 2, 3]


@pytest.mark.parametrize(
    "nonsense",
    [Sense(4), Sense(-1), Sense(2**16), Sense(10**30), Sense(0, 61), Sense(0, 1e300), Sense(0, float("nan"))],
)
def test_the_mac_answers_nonsense_by_backing_off_to_the_next_channel(nonsense: Sense) -> None:
    policy, cause = Always(nonsense), "its wait" if nonsense.channel == 0 else "it names a channel"
    with pytest.warns(match=f"overruled 5 of the answers of Always, the first because {cause}") as warned:
        idlehop.simulate("quick", policy, duration=0.05, runs=1)
    assert warned[0].filename == __file__
    assert [verdict.channel for verdict in policy.verdicts] == [0, 1, 2, 3, 0]
    assert np.diff([verdict.time for verdict in policy.verdicts]) == pytest.approx(0.004 + 0.002 + 0.004)


def test_a_two_way_link_warns_of_overruled_advice_too() -> None:
    with pytest.warns(match="overruled 10 of the answers"):
        idlehop.simulate("tunnel", Always(Sense(-1)), duration=0.05, runs=2)


@pytest.mark.filterwarnings("ignore:the MAC overruled")
def test_a_burst_is_cut_to_n_frame_and_never_follows_busy() -> None:
    policy = Always(Send(10**30))
    assert figures("quick", policy, duration=60, runs=1) == figures("quick", Always(Send(5)), duration=60, runs=1)
    gaps = np.diff([verdict.time for verdict in policy.verdicts])
    expected = [0.107 if verdict.state == "idle" else 0.010 for verdict in policy.verdicts[:-1]]
    assert gaps == pytest.approx(expected) and len(set(expected)) == 2
    for frames in (0, -3, -(10**30)):
        assert figures("demo", Always(Send(frames)), runs=1)["throughput"]["mean"] == 0


@pytest.mark.parametrize("method", ["begin", "observe", "advise", "fallbacks"])
def test_an_exception_comes_back_with_its_traceback_and_ends_the_runs(method: str) -> None:
    calls = []

    def fail(*arguments: object) -> None:
        calls.append(arguments)
        raise KeyError("mine")

    policy = type("Failing", (Always,), {method: fail})(Send(1))
    with pytest.raises(KeyError, match="mine") as raised:
        idlehop.simulate("quick", policy, duration="1000h", set=["sensor.wideband=true", "mac.rendezvous=guided"])
    assert traceback.extract_tb(raised.tb)[-1].name == "fail" and len(calls) == 1


def test_what_is_no_policy_or_no_advice_is_a_type_error() -> None:
    with pytest.raises(TypeError, match="Always.advise returned None; expected idlehop.Send"):
        idlehop.simulate("demo", Always(None))
    with pytest.raises(TypeError, match="no method advise"):
        idlehop.simulate("demo", object())
    for unmade in (Always, lambda verdict: Send(1)):
        with pytest.raises(TypeError, match="needs arguments: give an object with a method advise"):
            idlehop.simulate("demo", unmade)
    with pytest.raises(TypeError, match="only a built-in policy"):
        idlehop.predict("demo", Always(Send(1)), at=1)
    with pytest.raises(TypeError):
        Send(2.5)


@pytest.mark.parametrize("value", [Send(np.int64(3)), Sense(1, 0.25), SendThenSense(2, 1), Verdict(1, 0.5, "busy")])
def test_verdicts_and_advice_are_values(value: object) -> None:
    assert pickle.loads(pickle.dumps(value)) == copy.deepcopy(value) == eval(repr(value)) == value != Send(9)
    assert len({value, copy.copy(value)}) == 1
