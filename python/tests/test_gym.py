"""The Gymnasium environments."""

import pickle
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import idlehop
from idlehop.gym import AgentPolicy, BandEnv

BAND = "idlehop/Band-v0"
METRICS = ["throughput", "switches_per_s", "collision_ratio", "search_delay_s", "energy_j"]
POLICIES = [row["policy"] for row in idlehop.simulate("quick", "all", duration=1, runs=1)["results"]]
BANDS = [
    {"launch": "quick"},
    {"launch": "noisy", "set": {"sensor.wideband": True}},
    {"launch": "replayed.launch.toml"},
    {"launch": "quick", "set": {"channel": [{}]}},
]
pytestmark = pytest.mark.usefixtures("replayed")


def play(env: gymnasium.Env, act: Callable[[np.ndarray], Any], **reset: object) -> list[tuple[Any, ...]]:
    """The steps of one episode."""
    (observation, _), steps = env.reset(**reset), []
    while not steps or not steps[-1][3]:
        observation, *rest = env.step(act(observation))
        assert observation in env.observation_space
        steps.append((observation.tolist(), *rest))
    return steps


def hop(observation: np.ndarray) -> int:
    """Sends the longest burst of `quick`, or else tries the channel with the oldest verdict."""
    return 8 if observation[0] else int(np.argmax(observation[3::5]))


def simulated(launch: str, policy: object, **options: object) -> list[float]:
    (result,) = idlehop.simulate(launch, policy, runs=1, **options)["results"]
    return [result[metric]["mean"] for metric in METRICS]


@pytest.mark.parametrize("band", BANDS)
def test_check_env_passes_with_no_warning(band: dict[str, Any]) -> None:
    check_env(gymnasium.make(BAND, **band).unwrapped)


@pytest.mark.parametrize("band", BANDS[:3])
def test_a_seed_repeats_an_episode_and_those_after_it(band: dict[str, Any]) -> None:
    def episodes(seed: int) -> list[object]:
        env = gymnasium.make(BAND, duration=10, **band)
        env.action_space.seed(0)
        return [play(env, lambda _: env.action_space.sample(), seed=one) for one in (seed, None)]

    first, second = episodes(3)
    assert [first, second] == episodes(3) and first != second and first != episodes(4)[0]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("launch", "changes"),
    [("quick", ["mac.rendezvous=guided"]), ("noisy", ["sensor.wideband=true"]), ("replayed.launch.toml", [])],
)
def test_a_baseline_gives_the_figures_of_simulate(policy: str, launch: str, changes: list[str]) -> None:
    env = BandEnv(launch, duration=30, set=changes, baseline=policy)
    summary = play(env, lambda _: env.baseline_advice(), seed=2, options={"run": 0})[-1][4]["summary"]
    assert [summary[metric] for metric in METRICS] == simulated(launch, policy, duration=30, seed=2, set=changes)


def test_a_baselines_nearest_action_is_its_advice_without_the_wait() -> None:
    env = BandEnv(duration=20, set={"mac.backoff": "0s"}, baseline="generalized")
    assert play(env, lambda _: env.baseline_action(), seed=1) == play(env, lambda _: env.baseline_advice(), seed=1)


def test_the_actions_are_each_channel_and_up_to_eight_bursts() -> None:
    assert BandEnv().actions == [*map(idlehop.Sense, range(4)), *map(idlehop.Send, range(1, 6))]
    assert BandEnv(set={"mac.pu_allow": "403ms"}).actions[4:] == list(map(idlehop.Send, [3, 5, 8, 10, 13, 15, 18, 20]))


def test_the_reward_is_delivered_airtime_less_the_prices() -> None:
    steps = play(BandEnv(duration=30, collision_price=2, switch_price=0.25), hop, seed=1)
    total = steps[-1][4]["summary"]
    prices = 0.02 * (2 * total["frames_collided"] + 0.25 * total["switches"])
    assert total["frames_collided"] > 0 and total["switches"] > 0
    assert sum(step[1] for step in steps) == pytest.approx(total["throughput"] * 30 - prices)
    assert sum(step[4]["elapsed_s"] for step in steps) == pytest.approx(30 - 0.004)


def test_sending_on_a_busy_channel_is_overruled() -> None:
    steps = play(BandEnv(duration=30), lambda _: 8, seed=1)
    pairs = [(before[0][0], after[4]["overruled"]) for before, after in zip(steps, steps[1:], strict=False)]
    assert set(pairs) == {(1, False), (0, True)}
    assert steps[-1][4]["summary"]["messages_malformed"] == sum(step[4]["overruled"] for step in steps)


def test_the_observation_is_as_described() -> None:
    # The trace has channel a idle until 0.4 s and then busy, and channel b idle.
    env = BandEnv("replayed.launch.toml")
    unseen = [0, 0, 1, 0, 0.5]
    assert env.reset(seed=0, options={"run": 0})[0].tolist() == [1, 1, 1, 0, 0, 17 / 32, *unseen]
    env.step(idlehop.Sense(0, after=0.492))
    env.step(idlehop.Sense(0, after=0.106))
    observation = env.step(idlehop.Sense(1, after=0.984))[0]
    assert observation == pytest.approx([1, 0, -1, 3 / 4, 1 / 2, 17 / 32 * (15 / 16) ** 2, 1, 1, 0, 0, 17 / 32])


def test_the_observation_tells_nothing_of_a_channel_that_is_not_sensed() -> None:
    def observations(changes: dict[str, object]) -> list[object]:
        return [step[0] for step in play(BandEnv(duration=10, set=changes), lambda seen: 8 * int(seen[0]), seed=1)]

    other = {"channel.ch3.on.mean": "20s"}
    assert observations(other) == observations({})
    assert observations(other | {"sensor.wideband": True}) != observations({"sensor.wideband": True})


@pytest.mark.parametrize("changes", [[], ["sensor.wideband=true"]])
def test_an_agent_as_a_policy_does_as_it_did_in_the_environment(changes: list[str]) -> None:
    summary = play(BandEnv(duration=30, set=changes), hop, seed=6)[-1][4]["summary"]
    agent = AgentPolicy(hop)
    assert [summary[metric] for metric in METRICS] == simulated("quick", agent, duration=30, seed=6, set=changes)
    assert idlehop.simulate("demo", agent, runs=2)["results"][0]["policy"] == "agent"


@pytest.mark.parametrize("band", BANDS[:3])
def test_the_native_vector_environment_steps_as_gymnasiums_own_does(band: dict[str, Any]) -> None:
    native, plain = (gymnasium.make_vec(BAND, 3, mode, duration=2, **band) for mode in (None, "sync"))
    assert type(native) is idlehop.gym.BandVectorEnv and native.action_space == plain.action_space
    assert np.array_equal(native.reset(seed=5)[0], plain.reset(seed=5)[0])
    native.action_space.seed(0)
    ends = 0
    for step in range(400):
        actions = native.action_space.sample()
        *ours, our_info = native.step([actions, actions.astype(np.uint8), actions.tolist()][step % 3])
        *theirs, their_info = plain.step(actions)
        assert ours[0] in native.observation_space and all(map(np.array_equal, ours, theirs))
        assert all(np.array_equal(column, their_info.get(key, [0] * 3)) for key, column in our_info.items())
        ends += ours[3].sum()
    assert ends >= 6
    observations = [env.reset(options={"reset_mask": np.array([False, True, False])})[0] for env in (native, plain)]
    assert np.array_equal(*observations)


def test_a_baseline_acts_in_every_environment_of_a_vector() -> None:
    envs, found = gymnasium.make_vec(BAND, 2, duration=10, baseline="adaptive"), {}
    envs.reset(seed=[7, 3])
    while len(found) < 2:
        assert envs.baseline_action() in envs.action_space
        for index in np.flatnonzero(envs.step(envs.baseline_advice())[3]):
            found.setdefault(index, [envs.summary()[index][metric] for metric in METRICS])
    assert [found[0], found[1]] == [simulated("quick", "adaptive", duration=10, seed=seed) for seed in (7, 3)]


def test_an_environment_is_pickled_as_its_arguments() -> None:
    env = BandEnv("demo", duration=3, switch_price=2)
    assert play(pickle.loads(pickle.dumps(env)), hop, seed=1) == play(env, hop, seed=1)


def test_a_pickle_finds_its_launch_file_from_another_folder(replayed: str, monkeypatch: pytest.MonkeyPatch) -> None:
    env = BandEnv(replayed, duration=3, switch_price=2)
    expected = play(env, lambda _: 1, seed=1)
    monkeypatch.chdir("/")
    assert play(pickle.loads(pickle.dumps(env)), lambda _: 1, seed=1) == expected


def test_the_band_names_the_present_episode() -> None:
    env = BandEnv()
    env.reset(seed=5)
    env.reset()
    assert (env.band.seed, env.band.run) == (5, 1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"launch": "quik"}, "quick"),
        ({"launch": "tunnel"}, "tunnel: the environment cannot step a two-way link"),
        ({"baseline": "best"}, "there is no policy"),
        ({"duration": "1ms"}, "one sensing window"),
        ({"duration": -1}, "negative"),
        ({"switch_price": float("nan")}, "switch_price"),
    ],
)
def test_a_mistake_is_refused_as_the_environment_is_made(options: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=words):
        gymnasium.make(BAND, **options)


def test_a_step_out_of_turn_or_out_of_range_is_refused() -> None:
    env, envs = BandEnv(duration=1), gymnasium.make_vec(BAND, 2)
    for step in (lambda: env.step(0), lambda: envs.step([0, 0])):
        with pytest.raises(RuntimeError, match="reset"):
            step()
    play(env, hop)
    envs.reset()
    for call, error, words in [
        (lambda: env.step(0), RuntimeError, "over"),
        (lambda: env.step(9), ValueError, "0 to 8"),
        (lambda: env.step(0.5), TypeError, "integer"),
        (lambda: envs.step(np.array([0, -1])), ValueError, "0 to 8"),
        (lambda: envs.step([0]), ValueError, "1 actions for 2"),
        (env.baseline_advice, ValueError, "no baseline"),
    ]:
        with pytest.raises(error, match=words):
            call()
