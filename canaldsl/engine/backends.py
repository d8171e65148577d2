"""The kernel as the package build compiled it, or the same source as it stands."""

import importlib
import os
from functools import cache
from types import SimpleNamespace
from typing import Any


@cache
def uncompiled() -> Any:
    from .kernel import evaluation, exploring, loop, recording, state

    return SimpleNamespace(**vars(loop) | vars(recording) | vars(exploring) | vars(evaluation) | {"State": state.State})


@cache
def compiled() -> Any | None:
    try:
        return importlib.import_module("._compiled", __package__)
    except ImportError:
        return None


def kernel() -> Any:
    return (os.environ.get("CANALDSL_UNCOMPILED") != "1" and compiled()) or uncompiled()


def is_compiled() -> bool:
    return kernel() is compiled()
