"""The tests run on the installed package, each in an empty folder."""

import json
import os
import runpy
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest


@pytest.fixture(autouse=True)
def elsewhere(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")


@pytest.fixture
def repository() -> Path:
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def command() -> Callable[[str], subprocess.CompletedProcess[str]]:
    """Runs the program with these words."""
    return lambda words: subprocess.run(["idlehop", *words.split()], capture_output=True, text=True, timeout=120)


@pytest.fixture
def printed(command: Callable[[str], subprocess.CompletedProcess[str]]) -> Callable[[str], Any]:
    """What the program prints with these words and `--json`."""
    return lambda words: json.loads(command(f"{words} --json").stdout)


@pytest.fixture
def round_robin(repository: Path) -> type:
    return runpy.run_path(str(repository / "examples/round_robin.py"))["RoundRobin"]


@pytest.fixture
def replayed(tmp_path: Path) -> str:
    """A launch file whose two channels replay a trace of 10 s."""
    edges = {"a": [0, 0.4, 1.1, 3, 3.2, 7.5, 10], "b": [0, 2, 2.5, 2.9, 6, 6.1, 10]}
    rows = [
        f"{name},{start},{end},{['idle', 'busy'][index % 2]}"
        for name, times in edges.items()
        for index, (start, end) in enumerate(zip(times, times[1:], strict=False))
    ]
    (tmp_path / "trace.csv").write_text("\n".join(["channel,start_s,end_s,state", *rows]))
    channels = ", ".join(f'{{ name = "{name}", actual = {{ trace = "trace.csv" }} }}' for name in edges)
    (tmp_path / "replayed.launch.toml").write_text(f'include = ["quick"]\nchannel = [{channels}]')
    return "replayed.launch.toml"
