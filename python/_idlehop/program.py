"""The `idlehop` program."""

import os
import signal
import sys
import threading
import time

from . import native

CALLER = "_IDLEHOP_CALLER"
"""The variable in which a parent gives its process id, if the program is to stop when that has gone."""


def main(script: str | None = None) -> int:
    """Runs the command line. A launcher starts its nodes with `script`, which is by default the one that is running."""
    # Python would only note a Ctrl-C, and act on it once the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if caller := os.environ.pop(CALLER, None):
        threading.Thread(target=_follow, args=(int(caller),), daemon=True).start()
    return native.main(os.path.abspath(script or sys.argv[0]), sys.argv[1:])


def _follow(caller: int) -> None:
    while os.getppid() == caller:
        time.sleep(0.1)
    os.kill(os.getpid(), signal.SIGTERM)


def installed_script() -> str:
    """The path of the program that was installed with this package, which need not be on the PATH."""
    from importlib import metadata

    for file in metadata.files("idlehop") or []:
        if file.name == "idlehop" and os.path.isfile(path := os.path.normpath(str(file.locate()))):
            return path
    raise RuntimeError("the `idlehop` program is not where the package was installed with it: install it again")
