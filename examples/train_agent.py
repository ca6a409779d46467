"""Trains an agent with Stable-Baselines3, compares it with the built-in policies, and launches it live.

pip install stable-baselines3 pandas
python examples/train_agent.py [--launch quick] [--steps 300000]

It takes about three minutes on one core, and saves the agent as agent.zip. `--steps 0` loads that instead of training.
"""

# Stable-Baselines3 and PyTorch need not be installed where this file is type-checked.
# mypy: disable-error-code="import-not-found"

import argparse
import time
from typing import Any, SupportsFloat

import gymnasium
import numpy as np
import pandas
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env

import idlehop
from idlehop.gym import AgentPolicy, BandEnv

RIVALS = ["generalized", "adaptive", "round-robin"]
# Training environment `i` has the seed `i`. The settings were chosen on `quick`, with other seeds than these.
ENVIRONMENTS = 16
TEST_SEEDS = range(3000, 3020)


class PaysForTime(gymnasium.Wrapper[Any, Any, Any, Any]):
    """Charges each step what `rate` would have earned meanwhile, and counts the reward in bursts.

    PPO discounts by steps, but a burst takes far longer than a sensing window. Without the charge, the agent would
    seek the most reward a step, not the most a second.

    An action that the MAC overrules costs extra. The MAC then tries the next channel, and the agent would otherwise
    learn to leave the choice to it.
    """

    def __init__(self, env: BandEnv, rate: float) -> None:
        super().__init__(env)
        self.rate, self.burst = rate, env.band.frame * env.band.n_frame

    def step(self, action: int) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        bursts = (float(reward) - self.rate * info["elapsed_s"]) / self.burst
        return observation, bursts - 0.2 * info["overruled"], terminated, truncated, info


def play(launch: str, policy: str | AgentPolicy, seed: int) -> dict[str, float]:
    """One episode's reward a second, and its figures."""
    env = BandEnv(launch, baseline=policy if isinstance(policy, str) else None)
    (observation, _), earned, is_over = env.reset(seed=seed), 0.0, False
    while not is_over:
        action = env.baseline_advice() if isinstance(policy, str) else policy.act(observation)
        observation, reward, _, is_over, _ = env.step(action)
        earned += reward
    summary = env.summary()
    figures = {name: summary[name] for name in ("throughput", "collision_ratio", "switches_per_s")}
    return {"reward_per_s": earned / summary["duration_s"], **figures}


def train(launch: str, steps: int, seed: int) -> PPO:
    rate = float(np.mean([play(launch, "generalized", one)["reward_per_s"] for one in range(ENVIRONMENTS)]))
    # At the full rate, sending gains so little over waiting that the agent learns to stay silent.
    envs = make_vec_env(lambda: PaysForTime(BandEnv(launch), 0.6 * rate), n_envs=ENVIRONMENTS)
    model = PPO(
        "MlpPolicy",
        envs,
        n_steps=256,
        batch_size=256,
        gamma=0.9,
        gae_lambda=0.8,
        ent_coef=0.003,
        learning_rate=lambda left: 1e-3 * left,
        seed=seed,
        device="cpu",
    )
    envs.seed(0)
    return model.learn(steps)


def compare(launch: str, agent: AgentPolicy) -> None:
    """Every policy meets the same primary users, so the differences are taken seed by seed."""
    policies: dict[str, str | AgentPolicy] = {agent.name: agent, **{name: name for name in RIVALS}}
    figures = {}
    for name, policy in policies.items():
        # An agent that has not yet learned to send takes many short steps, and so some minutes.
        print(f"Playing {len(TEST_SEEDS)} episodes with {name}.", flush=True)
        figures[name] = pandas.DataFrame([play(launch, policy, seed) for seed in TEST_SEEDS])
    rows = figures | {f"{agent.name} - {rival}": figures[agent.name] - figures[rival] for rival in RIVALS}
    student_t = 2.093  # for 95% and twenty values
    cells = {
        name: table.mean().map("{:.4f}".format) + (student_t * table.sem()).map(" ± {:.4f}".format)
        for name, table in rows.items()
    }
    print(f"The mean and its 95% interval, over {len(TEST_SEEDS)} seeds that the agent was not trained on:")
    print(pandas.DataFrame(cells).T.to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--launch", default="quick", help="a launch file, or a built-in's name")
    parser.add_argument("--steps", type=int, default=300_000, help="how long to train")
    parser.add_argument("--seed", type=int, default=0, help="seeds the network and its exploration")
    parser.add_argument("--live", default="20s", help="how long to run the live link")
    args = parser.parse_args()
    torch.set_num_threads(1)

    if args.steps:
        start = time.perf_counter()
        train(args.launch, args.steps, args.seed).save("agent.zip")
        print(f"Trained for {args.steps} steps in {time.perf_counter() - start:.0f} s.")
    model = PPO.load("agent.zip", device="cpu")
    agent = AgentPolicy(lambda observation: int(model.predict(observation, deterministic=True)[0]), "ppo")
    compare(args.launch, agent)

    # The same object now advises a link of simulated radios. A launch file with devices would put it on the air.
    live = idlehop.launch(args.launch, agent, duration=args.live, seed=TEST_SEEDS[0])
    simulated = idlehop.simulate(args.launch, agent, duration=args.live, seed=TEST_SEEDS[0], runs=1)["results"][0]
    print(f"Throughput: {live['throughput']:.3f} live, and {simulated['throughput']['mean']:.3f} in the simulator.")


if __name__ == "__main__":
    main()
