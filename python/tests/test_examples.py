"""The manual's Python and the examples run as they are printed."""

import re
import subprocess
import sys
from pathlib import Path

import pytest


def python(*arguments: object) -> str:
    return subprocess.run([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True, check=True).stdout


def blocks(page: Path) -> str:
    return "".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))


def test_the_readmes_example_needs_only_numpy(repository: Path) -> None:
    without_others = "import sys; sys.modules.update(gymnasium=None, pandas=None, zenoh=None)\n"
    assert "adaptive" in python("-c", without_others + blocks(repository / "README.md"))


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_python_on_a_page_runs(repository: Path, page: str) -> None:
    assert python("-c", blocks(repository / page))


def test_the_program_starts_without_numpy() -> None:
    assert python("-c", "import sys, _idlehop.program; print('numpy' in sys.modules)") == "False\n"


def test_a_sweep_on_dask_gives_the_results_of_one_core(repository: Path) -> None:
    assert "The results are the same" in python(repository / "examples/sweep_dask.py", "--duration", "10s")
