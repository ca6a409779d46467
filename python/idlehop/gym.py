"""The Gymnasium environment `idlehop/Band-v0`, in which the agent is the transmitter's policy.

    env = gymnasium.make("idlehop/Band-v0", launch="quick")
    envs = gymnasium.make_vec("idlehop/Band-v0", 256, launch="quick")

`AgentPolicy` turns a trained agent into a policy, for `idlehop.simulate` and for a live graph.
"""

import math
import operator
import os
from collections.abc import Callable, Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from _idlehop import native
from _idlehop.native import Band, Verdict

from ._arguments import Path, Settings, Time, settings, time
from ._policy import Advice

try:
    import gymnasium
    from gymnasium.utils import EzPickle
    from gymnasium.vector import AutoresetMode, VectorEnv
    from gymnasium.vector.utils import batch_space
except ImportError as _cause:
    raise ImportError("idlehop.gym needs Gymnasium 1.1 or later, which the extra `idlehop[gym]` installs") from _cause

__all__ = ["AgentPolicy", "BandEnv", "BandVectorEnv"]

Observation: TypeAlias = NDArray[np.float32]
Action: TypeAlias = SupportsIndex | Advice


class BandEnv(gymnasium.Env[Observation, Action], EzPickle):
    """One station on a simulated band. A step lasts from one verdict to the next, so steps differ in length.

    The first actions sense each channel at once, and the rest send bursts of rising length, up to N_frame.
    `actions` lists them. `step` also takes an `idlehop.Send` or `idlehop.Sense` in place of a number.

    The observation is made of the station's own verdicts and nothing else. Its first number is 1 if the latest
    verdict allows a burst. Five more follow for each channel:

    1. 1 if the radio is on this channel, else 0.
    2. The last verdict on it: 1 for idle, -1 for busy, and 0 if there is none.
    3. That verdict's age. A time `t` is given as `sqrt(t) / (sqrt(t) + sqrt(mac.pu_allow))`.
    4. The time over which the verdicts up to that one have agreed.
    5. The share of recent verdicts that were idle, in which the last one weighs a sixteenth.

    The reward is in seconds: `mac.frame` times (frames received - `collision_price` * frames collided -
    `switch_price` * switches). `info` has those counts, `elapsed_s`, and whether the MAC `overruled` the action.
    An episode is truncated after `duration`, and its last `info` has the run's `summary`. A copy or a pickle of
    the environment holds its arguments, and not its episode.

    Args:
        launch: A launch file, or a built-in's name.
        duration: An episode's radio time. By default it is the file's, or else 1,000 times `mac.pu_allow`.
        set: Keys to override, as in `{"sensor.wideband": True}`.
        collision_price: What a frame that meets a primary user costs, in frames.
        switch_price: What a change of channel costs, in frames.
        baseline: A built-in policy that sees every verdict, for `baseline_advice` and `baseline_action`.
    """

    metadata = {"render_modes": []}

    def __init__(
        self,
        launch: Path = "quick",
        *,
        duration: Time | None = None,
        set: Settings | None = None,
        collision_price: float = 1.0,
        switch_price: float = 0.1,
        baseline: str | None = None,
        render_mode: None = None,
    ) -> None:
        keys, prices = settings(set), {"collision_price": collision_price, "switch_price": switch_price}
        EzPickle.__init__(self, _anchored(launch), duration=duration, set=keys, baseline=baseline, **prices)
        self._games = _games(1, launch, duration, keys, prices, baseline, render_mode)
        self.actions: list[Advice] = self._games.actions
        self.observation_space, self.action_space = _spaces(self._games)

    @property
    def band(self) -> Band:
        """The channels and the timing, with the present episode's seed and run."""
        return self._games.band

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Starts run 0 of `seed`, as `idlehop.simulate` numbers them, or without a seed the next run.

        A trace's run 0 is the same for every seed, so there a seed starts with run 1. `options={"run": n}` picks one.
        """
        super().reset(seed=seed)
        _reset(self._games, 0, seed, options, self.np_random)
        return self._games.observations()[0], {}

    def step(self, action: Action) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Follows `action` up to the next verdict, unless the MAC overrules it."""
        observation, reward, truncated, info = self._games.step(action)
        return observation, reward, False, truncated, info

    def baseline_advice(self) -> Advice:
        """What the baseline would do now. Stepping with it gives exactly the figures of `idlehop.simulate`."""
        return self._games.baseline(0)[0]

    def baseline_action(self) -> int:
        """The member of the action space that is nearest to that advice. It leaves out any wait."""
        return self._games.baseline(0)[1]

    def summary(self) -> dict[str, Any]:
        """The episode's figures so far, as in a live run's `summary.json`."""
        return self._games.summary(0)


class BandVectorEnv(VectorEnv[Observation, Any, NDArray[Any]], EzPickle):
    """`num_envs` of `BandEnv`, stepped in one native call. The other arguments are those of `BandEnv`.

    An environment whose episode has ended starts the next at the following step, and ignores that action.
    """

    metadata = {"render_modes": [], "autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int,
        launch: Path = "quick",
        *,
        duration: Time | None = None,
        set: Settings | None = None,
        collision_price: float = 1.0,
        switch_price: float = 0.1,
        baseline: str | None = None,
        render_mode: None = None,
    ) -> None:
        if not 1 <= num_envs <= 1 << 20:
            raise ValueError(f"num_envs must be from 1 to {1 << 20}, not {num_envs}")
        keys, prices = settings(set), {"collision_price": collision_price, "switch_price": switch_price}
        EzPickle.__init__(self, num_envs, _anchored(launch), duration=duration, set=keys, baseline=baseline, **prices)
        self._games = _games(num_envs, launch, duration, keys, prices, baseline, render_mode)
        self.num_envs = num_envs
        self.actions: list[Advice] = self._games.actions
        self.single_observation_space, self.single_action_space = _spaces(self._games)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    @property
    def band(self) -> Band:
        """The channels and the timing, with the seed and run of the first environment's episode."""
        return self._games.band

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Resets environment `i` with `seed + i`, or with its own from a list. A `reset_mask` option picks some."""
        seeds: Sequence[int | None]
        if seed is None:
            seeds = [None] * self.num_envs
        elif isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seeds = range(int(seed), int(seed) + self.num_envs)
        else:
            seeds = seed
        mask = (options or {}).get("reset_mask", [True] * self.num_envs)
        if not len(seeds) == len(mask) == self.num_envs:
            raise ValueError(f"a list of seeds or a reset_mask must have {self.num_envs} items")
        for index in np.flatnonzero(mask).tolist():
            _reset(self._games, index, seeds[index], options, self.np_random)
        return self._games.observations(), {}

    def step(
        self, actions: NDArray[np.integer[Any]] | Sequence[Action]
    ) -> tuple[Observation, NDArray[np.float64], NDArray[np.bool_], NDArray[np.bool_], dict[str, Any]]:
        """Takes one step in each environment. An array of `int64` is the fastest form of `actions`."""
        observations, rewards, truncated, infos = self._games.step_all(actions)
        return observations, rewards, np.zeros(self.num_envs, np.bool_), truncated, infos

    def baseline_advice(self) -> list[Advice]:
        """What the baseline would do now in each environment."""
        return [self._games.baseline(index)[0] for index in range(self.num_envs)]

    def baseline_action(self) -> NDArray[np.int64]:
        """The member of the action space that is nearest to that advice."""
        return np.array([self._games.baseline(index)[1] for index in range(self.num_envs)], np.int64)

    def summary(self) -> list[dict[str, Any]]:
        """The figures so far of each environment's episode."""
        return [self._games.summary(index) for index in range(self.num_envs)]


class AgentPolicy:
    """An agent that was trained in the environment, as a policy for `idlehop.simulate`, `launch` and `serve`.

    Args:
        act: Gives the action for an observation, which is made by the environment's own code.
        name: What results call the policy.
    """

    def __init__(self, act: Callable[[Observation], Action], name: str = "agent") -> None:
        self.act, self.name = act, name

    def __getstate__(self) -> dict[str, Any]:
        # `begin` starts each run with no memory, so a copy needs none.
        return {key: value for key, value in vars(self).items() if key != "_translator"}

    def begin(self, band: Band) -> None:
        """Forgets every verdict."""
        self._translator = native.Translator(band)

    def observe(self, verdict: Verdict) -> None:
        """Takes in a wideband verdict."""
        self._translator.observe(verdict)

    def advise(self, verdict: Verdict) -> Advice:
        """Takes in the verdict, and asks the agent."""
        return self._translator.advice(self.act(self._translator.observation(verdict)))


def _games(
    count: int,
    launch: Path,
    duration: Time | None,
    keys: list[str],
    prices: dict[str, float],
    baseline: str | None,
    render_mode: object,
) -> native.Games:
    if render_mode is not None:
        # Stable-Baselines3 asks for one, and does without if it is refused with this type of error.
        raise TypeError("this environment draws nothing, so it takes no render_mode")
    for name, price in prices.items():
        if not 0 <= price < math.inf:
            raise ValueError(f"{name} must be a number of frames, zero or more, not {price}")
    collision, switch = prices.values()
    return native.Games(count, os.fspath(launch), keys, time(duration), (collision, switch), baseline)


def _anchored(launch: Path) -> Path:
    """A file's whole path, so that a pickle can be loaded in another folder."""
    return os.path.abspath(launch) if os.path.isfile(launch) else launch


def _spaces(games: native.Games) -> tuple[gymnasium.Space[Any], gymnasium.Space[Any]]:
    return gymnasium.spaces.Box(-1, 1, (games.size,), np.float32), gymnasium.spaces.Discrete(len(games.actions))


def _reset(
    games: native.Games, index: int, seed: int | None, options: dict[str, Any] | None, random: np.random.Generator
) -> None:
    if seed is None and not games.has_begun(index):
        seed = int(random.integers(1 << 63))
    games.reset(index, None if seed is None else operator.index(seed), (options or {}).get("run"))
