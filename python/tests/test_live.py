"""The installed program, and policies in Python on a live graph of simulated radios."""

import json
import os
import select
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

import pytest

import idlehop

Command = Callable[[str], subprocess.CompletedProcess[str]]
FAST = ["air.speed=max", "phy.bandwidth=100kHz", "dashboard.enabled=false", "bus.listen=tcp/127.0.0.1:0"]
FLAGS = " ".join(f"--set {change}" for change in FAST)


@pytest.mark.parametrize("program", [["idlehop"], [sys.executable, "-m", "idlehop"]])
def test_the_program_runs_the_demo_until_ctrl_c(program: list[str]) -> None:
    words = [*program, "launch", "demo", "--duration", "1h", "--json", *FLAGS.split()]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as launcher:
        next(line for line in launcher.stderr if "received" in line and "received 0" not in line)
        launcher.send_signal(signal.SIGINT)
        summary, log = launcher.communicate(timeout=60)
    assert (launcher.returncode, json.loads(summary)["restarts"]) == (0, 0) and "Traceback" not in log


@pytest.mark.parametrize("changes", [[], ["sensor.wideband=true"], ["link.mode=two-way"]])
def test_round_robin_gives_the_live_summary_of_the_built_in_one(round_robin: type, changes: list[str]) -> None:
    expected = idlehop.launch("quick", "round-robin", duration=3, seed=2, set=FAST + changes)
    assert expected["frames_received"] > 0 and expected["switches"] > 0
    assert idlehop.launch("quick", round_robin(), duration=3, seed=2, set=FAST + changes) == expected


def test_a_launch_file_runs_the_same_class_as_its_belief_node(command: Command, repository: Path) -> None:
    expected = command(f"launch demo --set belief.policy=round-robin --duration 3s --json {FLAGS}")
    served = command(f"launch {repository}/examples/round-robin.launch.toml --duration 3s --json {FLAGS}")
    assert json.loads(served.stdout) == json.loads(expected.stdout)
    assert "Traceback" not in served.stderr and "warning" not in served.stderr


def test_the_mac_overrules_nonsense_live_as_it_does_in_the_simulator() -> None:
    class Absurd:
        ADVICE = [idlehop.Send(10**9), idlehop.Sense(-1), idlehop.Send(0), idlehop.Sense(0, 1e30), idlehop.Sense(0)]

        def __init__(self) -> None:
            self.verdicts = []

        def advise(self, verdict: idlehop.Verdict) -> idlehop.Advice:
            self.verdicts.append((verdict.channel, verdict.time, verdict.state))
            return self.ADVICE[len(self.verdicts) % len(self.ADVICE)]

    # No state changes, so a window of samples and the simulator's instant agree.
    long, short = {"kind": "fixed", "length": "1000h"}, {"kind": "fixed", "length": "1s"}
    channels = [{"off": long, "on": short}, {"off": short, "on": long}, {"off": long, "on": short}]
    changes = {**dict(change.split("=") for change in FAST), "channel": channels}
    live, simulated = Absurd(), Absurd()
    summary = idlehop.launch("quick", live, duration=2, set=changes)
    with pytest.warns(match="overruled"):
        idlehop.simulate("quick", simulated, duration=2, runs=1, set=changes)
    assert live.verdicts[: len(simulated.verdicts)] == simulated.verdicts
    assert {state for *_, state in simulated.verdicts} == {"idle", "busy"} and summary["messages_malformed"] > 0


@pytest.mark.parametrize("error", [KeyError, KeyboardInterrupt])
def test_an_exception_stops_the_graph_and_comes_back(error: type[BaseException]) -> None:
    class Failing:
        def advise(self, verdict: idlehop.Verdict) -> idlehop.Advice:
            if verdict.time > 1:
                raise error
            return idlehop.Send(5)

    with pytest.raises(error) as raised:
        idlehop.launch("quick", Failing(), set=FAST, out="run")
    assert traceback.extract_tb(raised.tb)[-1].name == "advise"
    assert json.loads(Path("run/summary.json").read_text())["frames_sent"] > 0


def test_the_graph_stops_and_finishes_its_files_when_its_caller_is_killed() -> None:
    program = f"import idlehop; idlehop.launch('quick', set={FAST}, out='run')"
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE, text=True) as caller:
        next(line for line in caller.stderr if "received" in line and "received 0" not in line)
        launcher = os.pidfd_open(int(subprocess.check_output(["pgrep", "--parent", str(caller.pid)])))
        caller.kill()
    has_ended = select.select([launcher], [], [], 120)[0]
    if not has_ended:
        signal.pidfd_send_signal(launcher, signal.SIGTERM)
    assert has_ended and json.loads(Path("run/summary.json").read_text())["frames_received"] > 0


def test_a_served_policy_that_raises_is_shown_and_restarted(command: Command) -> None:
    Path("mine.py").write_text(
        "import idlehop, os\n"
        "class Mine:\n"
        "    def advise(self, verdict):\n"
        "        assert verdict.time < 0.5 or os.environ['IDLEHOP_INCARNATION'] != '0', 'my own fault'\n"
        "        return idlehop.Send(5)\n"
        "idlehop.serve(Mine)\n"
    )
    run = command(f"launch quick --duration 2s --json --set node.tx-belief.command=[python3,mine.py] {FLAGS}")
    assert json.loads(run.stdout)["restarts"] == 1 and "AssertionError: my own fault" in run.stderr


def test_serve_says_how_it_is_meant_to_be_started(round_robin: type) -> None:
    with pytest.raises(RuntimeError, match="node.tx-belief.command"):
        idlehop.serve(round_robin())
