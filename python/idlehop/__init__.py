"""A radio link in the gaps that a channel's primary users leave.

`simulate`, `detect`, `fit`, `predict` and `launch` do as the `idlehop` commands do. They raise `ValueError` for a
mistake in the input and `RuntimeError` for a run that fails, each with the command's own message.

A `Policy` is any object with `advise(verdict)`. It runs in `simulate`, and live through `launch` or `serve`.

If Gymnasium is installed, importing this package registers `idlehop/Band-v0`. See `idlehop.gym`.
"""

from contextlib import suppress as _suppress
from importlib import metadata as _metadata

from _idlehop.native import Band, Send, SendThenSense, Sense, Verdict

from ._captures import detect, fit
from ._live import launch, serve
from ._policy import Advice, Policy
from ._simulator import predict, simulate

__all__ = [
    "Advice",
    "Band",
    "Policy",
    "Send",
    "SendThenSense",
    "Sense",
    "Verdict",
    "detect",
    "fit",
    "launch",
    "predict",
    "serve",
    "simulate",
]
__version__ = _metadata.version("idlehop")

# A Gymnasium that is too old is reported only when the environment is made.
with _suppress(ImportError):
    import gymnasium as _gymnasium

    if "idlehop/Band-v0" not in _gymnasium.registry:
        _gymnasium.register("idlehop/Band-v0", "idlehop.gym:BandEnv", vector_entry_point="idlehop.gym:BandVectorEnv")
    from . import gym as gym
