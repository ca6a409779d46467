"""`simulate` and `predict`."""

import os
from collections.abc import Iterable, Mapping, Sized
from typing import Any

from _idlehop import native

from . import _policy
from ._arguments import Path, Settings, Time, flags, setting, settings, several, time
from ._policy import PolicyLike


def simulate(
    launch: Path,
    policy: str | PolicyLike | Iterable[str | PolicyLike] | None = None,
    *,
    duration: Time | None = None,
    runs: int | None = None,
    seed: int | None = None,
    set: Settings | None = None,
    sweep: Mapping[str, Iterable[Any]] | Iterable[str] | str | None = None,
) -> dict[str, Any]:
    """Compares policies in virtual time, and returns what `idlehop sim --json` prints.

    `pandas.json_normalize(result["results"])` makes a table of it. If the MAC overrules a `Policy`, a warning says
    how often and why.

    Args:
        launch: A launch file, or a built-in's name such as "quick".
        policy: A built-in policy's name, a `Policy`, or a list of them. The others are compared with the first,
            and "all" ranks every built-in one. By default it is the launch file's. If there is more than one run,
            each starts with a `copy.deepcopy` of your object. A class or a function is called for each run instead.
        duration: The radio time of each run, in seconds or as text such as "10min". By default it is the file's,
            else 100,000 times `mac.pu_allow`, or whole passes of a trace.
        runs: Independent runs of each policy, 16 by default.
        seed: The root of every random stream, by default the file's.
        set: Keys to override, as in `{"mac.pu_allow": "3s"}` or `["mac.pu_allow=3s"]`.
        sweep: Values to try for some keys, as in `{"mac.pu_allow": ["1s", "3s"]}` or `["mac.pu_allow=1s,3s"]`.
            Several make a grid.
    """
    entrants: list[Any] = []
    for given in [policy] if _policy.is_object(policy) else several(policy):
        entrants += given.split(",") if isinstance(given, str) else [given]
    own = [(place, entrant) for place, entrant in enumerate(entrants) if not isinstance(entrant, str)]
    if isinstance(sweep, Mapping):
        sweep = {key: ",".join(map(setting, several(values))) for key, values in sweep.items()}
    arguments = flags(
        policy=[entrant for entrant in entrants if isinstance(entrant, str)],
        duration=time(duration),
        runs=runs,
        seed=seed,
        set=settings(set),
        sweep=settings(sweep),
    )
    return native.simulate(
        [*arguments, "--", os.fspath(launch)],
        [(place, _policy.name_of(entrant)) for place, entrant in own],
        lambda index, runs: _policy.for_one_of(runs, own[index][1]),
    )


def predict(
    launch: Path,
    policy: str | None = None,
    *,
    at: Time | Iterable[Time],
    seen: str | Mapping[Any, str] | Iterable[tuple[Time, str] | str] = (),
    set: Settings | None = None,
) -> dict[str, Any]:
    """Gives each channel's idle probability after some verdicts, as `idlehop predict --json` prints it.

    `pandas.json_normalize(result["channels"], "points", "name")` makes a table of it.

    Args:
        launch: A launch file, or a built-in's name.
        policy: The built-in policy whose belief is wanted, by default the launch file's.
        at: The times to predict for. Each uses the verdicts up to it.
        seen: Verdicts, each applied to every channel, as in `[(0, "idle"), (1.5, "busy")]`.
        set: Keys to override.
    """
    if not isinstance(policy, str | None):
        raise TypeError(f"only a built-in policy has a belief to predict from, so give a name, not {policy!r}")
    verdicts = several(seen.items() if isinstance(seen, Mapping) else seen)
    if not all(isinstance(one, str) or (isinstance(one, Sized) and len(one) == 2) for one in verdicts):
        raise TypeError(f'seen is a list of pairs, as in [(0, "idle"), (1.5, "busy")], not {seen!r}')
    arguments = flags(
        policy=policy,
        at=[time(one) for one in several(at)],
        seen=[one if isinstance(one, str) else f"{time(one[0])}:{one[1]}" for one in verdicts],
        set=settings(set),
    )
    return native.predict([*arguments, "--", os.fspath(launch)])
