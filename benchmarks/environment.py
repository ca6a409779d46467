"""Steps a second of the Gymnasium environment beside CartPole's, and what a policy in Python costs.

pip install './python[gym]' && python3 benchmarks/environment.py

Every case runs on one core. Times are CPU time, so that other work on the machine does not count.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np

import idlehop

BAND = "idlehop/Band-v0"
ROUNDS = 7
STEPS = 50_000


def single(name: str, **options: Any) -> Callable[[], float]:  # noqa: ANN401
    """Random actions through `gymnasium.make` and its wrappers. Resets count, and drawing the actions does not."""
    env = gymnasium.make(name, **options)
    env.reset(seed=0)
    env.action_space.seed(0)
    actions = [int(env.action_space.sample()) for _ in range(STEPS)]

    def speed() -> float:
        start = time.process_time()
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
        return len(actions) / (time.process_time() - start)

    return speed


def vector(name: str, count: int) -> Callable[[], float]:
    envs = gymnasium.make_vec(name, count)
    envs.reset(seed=0)
    envs.action_space.seed(0)
    actions = np.array([envs.action_space.sample() for _ in range(4000)])

    def speed() -> float:
        start = time.process_time()
        for row in actions:
            envs.step(row)
        return actions.size / (time.process_time() - start)

    return speed


class Hopper:
    """Counts its verdicts, and does little else."""

    verdicts = 0

    def advise(self, verdict: idlehop.Verdict) -> idlehop.Advice:
        self.verdicts += 1
        return idlehop.Send(5) if verdict.state == "idle" else idlehop.Sense((verdict.channel + 1) % 4)


def policy_speed() -> float:
    policy, start = Hopper(), time.process_time()
    idlehop.simulate("quick", policy, duration=20_000, runs=1)
    return policy.verdicts / (time.process_time() - start)


def main() -> None:
    cases = {
        "CartPole-v1": single("CartPole-v1"),
        "Band-v0": single(BAND, launch="quick"),
        "Band-v0, wideband": single(BAND, launch="quick", set={"sensor.wideband": True}),
        **{f"Band-v0, {count} at once": vector(BAND, count) for count in (16, 64, 256, 1024)},
        "CartPole-v1, 256 at once": vector("CartPole-v1", 256),
        "simulate, a policy in Python": policy_speed,
    }
    # The cases take turns, and each is set against CartPole's speed in the same round.
    rounds = [{name: speed() for name, speed in cases.items()} for _ in range(ROUNDS)]
    for name in cases:
        speed = statistics.median(one[name] for one in rounds)
        ratio = statistics.median(one[name] / one["CartPole-v1"] for one in rounds)
        print(f"{name:30} {speed:12,.0f} steps a second, {ratio:6.1f} times CartPole-v1")


if __name__ == "__main__":
    main()
