"""Long calls let other threads run, and end at Ctrl-C."""

import os
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path

import pytest

import idlehop


class Endless:
    def advise(self, verdict: idlehop.Verdict) -> idlehop.Advice:
        return idlehop.Sense(0)


@pytest.mark.parametrize(
    "call",
    [
        lambda: idlehop.simulate("quick", duration="10000h"),
        lambda: idlehop.simulate("quick", Endless(), duration="10000h"),
        lambda: idlehop.detect("/dev/zero", format="cs8", rate=1e6),
        lambda: idlehop.fit("/dev/zero", format="cs8", rate=1e6, output="band.launch.toml"),
    ],
    ids=["simulate", "own policy", "detect", "fit"],
)
def test_another_thread_can_interrupt_an_endless_call_and_the_work_ends(call: Callable[[], object]) -> None:
    def threads() -> set[str]:
        return set(os.listdir("/proc/self/task"))

    def interrupt() -> None:
        while time.process_time() < started + 0.2:
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    before, started = threads(), time.process_time()
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    signal.signal(signal.SIGINT, handler)
    deadline = time.monotonic() + 60
    while threads() - before:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    assert not Path("band.launch.toml").exists()
