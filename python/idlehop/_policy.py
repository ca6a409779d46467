"""What makes an object a policy, and how each run gets one."""

import copy
import inspect
from collections.abc import Callable
from typing import Protocol, TypeAlias, cast

from _idlehop.native import Send, SendThenSense, Sense, Verdict

Advice: TypeAlias = Send | Sense | SendThenSense


class Policy(Protocol):
    """Chooses where to sense next and how long to send. Any object with `advise` is one.

    Three more methods are called if it has them:

    - `begin(band)`, before each run, with a `Band` that gives the number of channels and the MAC's timing.
    - `observe(verdict)`, under `sensor.wideband`, with the verdict on each other channel before `advise`.
    - `fallbacks(channel, time)`, under `guided` rendezvous, after each `Send`. It returns the `Sense` that the
      policy would advise if it found `channel` busy at `time`, then the one after another `busy`, and so on.
    """

    def advise(self, verdict: Verdict, /) -> Advice:
        """The next step, given the verdict on the channel that the radio is on.

        The MAC overrules advice that would harm the primary user, or that names no channel of the band.
        """


PolicyLike: TypeAlias = Policy | Callable[[], Policy]
"""A policy, or a class or function that makes one."""


def is_object(policy: object) -> bool:
    return callable(getattr(policy, "advise", None)) and not isinstance(policy, type)


def name_of(policy: object) -> str:
    """Its `name` if that is text, and otherwise the name of its class or function."""
    names = (getattr(policy, "name", None), getattr(policy, "__name__", None), type(policy).__name__)
    return next(name for name in names if isinstance(name, str))


def for_one_of(runs: int, policy: PolicyLike) -> Policy:
    """The object that advises in one of so many `runs`. No run sees what another has done to it."""
    if not is_object(policy):
        if callable(policy) and _needs_arguments(policy):
            raise TypeError(
                f"{name_of(policy)} needs arguments: give an object with a method advise(verdict), "
                "or a class or function that makes one from no arguments"
            )
        made = policy() if callable(policy) else policy
        if not is_object(made):
            raise TypeError(f"{made!r} is not a policy: it has no method advise(verdict)")
        return made
    try:
        return cast(Policy, policy if runs == 1 else copy.deepcopy(policy))
    except Exception as cause:
        raise TypeError(
            f"each run starts with a copy of the policy, and {name_of(policy)} cannot be copied ({cause}); "
            "give a function that makes one instead, or runs=1"
        ) from cause


def _needs_arguments(make: Callable[..., object]) -> bool:
    try:
        inspect.signature(make).bind()
    except (TypeError, ValueError) as refusal:
        # A ValueError means that it has no signature to go by.
        return isinstance(refusal, TypeError)
    return False
