"""A PEP 517 backend for the top of the repository. It is maturin's, run in `python/`."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import maturin  # type: ignore[import-untyped]

PACKAGE = Path(__file__).resolve().parent.parent / "python"


def _in_package(hook: Callable[..., Any]) -> Callable[..., Any]:
    # The folders that a hook is given are its only arguments of text, and may be relative.
    def absolute(argument: object) -> object:
        return os.path.abspath(argument) if isinstance(argument, str) else argument

    def run(*arguments: object, **named: object) -> object:
        arguments, named = tuple(map(absolute, arguments)), {name: absolute(value) for name, value in named.items()}
        before = os.getcwd()
        os.chdir(PACKAGE)
        try:
            return hook(*arguments, **named)
        finally:
            os.chdir(before)

    return run


build_editable = _in_package(maturin.build_editable)
build_sdist = _in_package(maturin.build_sdist)
build_wheel = _in_package(maturin.build_wheel)
get_requires_for_build_editable = _in_package(maturin.get_requires_for_build_editable)
get_requires_for_build_sdist = _in_package(maturin.get_requires_for_build_sdist)
get_requires_for_build_wheel = _in_package(maturin.get_requires_for_build_wheel)
prepare_metadata_for_build_editable = _in_package(maturin.prepare_metadata_for_build_editable)
prepare_metadata_for_build_wheel = _in_package(maturin.prepare_metadata_for_build_wheel)
