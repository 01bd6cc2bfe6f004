"""Run scalar kernels as plain Python, or compiled and cached where Numba is installed.

A kernel is written once. It takes its geometry as a flat sequence of floats, made by `data`, and calls
only other kernels, `math`, `cmath` and the few operations of `primitives`.
"""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any

import numpy as np

from kin_ros.arrays import Array
from kin_ros.jit.marks import Function, kernel
from kin_ros.jit.primitives import Floats, deliver, local, matrix, plain, scratch, store, vector

__all__ = [
    "Floats",
    "data",
    "deliver",
    "disable",
    "enabled",
    "kernel",
    "local",
    "matrix",
    "plain",
    "runnable",
    "scratch",
    "store",
    "strided",
    "unchecked",
    "vector",
]

_enabled: bool | None = None


def enabled() -> bool:
    """Whether kernels are compiled: Numba imports, and nothing has switched it off."""
    global _enabled
    if _enabled is None:
        _enabled = os.environ.get("KIN_ROS_JIT") != "0" and _numba_works()
    return _enabled


def disable() -> None:
    """Run kernels as plain Python from here on; for work too short to repay loading Numba."""
    global _enabled
    _enabled = False


def data(values: Iterable[float]) -> Floats:
    """Return constant numbers in the form that kernels read fastest."""
    numbers = tuple(map(float, values))
    return np.array(numbers) if enabled() else numbers


def runnable(function: Function, *example: Any) -> Function:
    """Return the form of a kernel to call: compiled if possible, else the kernel itself.

    It is compiled for the types of ``example`` now, if that is given, and for any others at their first call.
    """
    if not enabled():
        return function
    from kin_ros.jit import compiler

    dispatcher = compiler.dispatcher_of(function, False)
    if example:
        compiler.compile_for(dispatcher, example)
    return dispatcher  # type: ignore[no-any-return]


def unchecked(function: Function, *example: Any) -> Function:
    """Return a brief kernel that allocates nothing, compiled now, in the form that is quickest to call.

    It keeps the interpreter lock, and lacks Numba's look at the arguments' types, which costs as much as an
    FK. The caller must see to it that each array argument has the dtype and number of dimensions of its
    example, and is C-ordered unless the example is not: see `strided`.
    """
    if not enabled():
        return function
    from kin_ros.jit import compiler

    return compiler.compile_for(compiler.dispatcher_of(function, True), example)  # type: ignore[no-any-return]


def strided(dimensions: int) -> Array:
    """Return the example for an argument that may be a float array of any layout."""
    return np.empty((3,) * dimensions)[(slice(None, None, 2),) * dimensions]


def _numba_works() -> bool:
    if find_spec("numba") is None:
        return False
    # Loading Numba makes many objects and no garbage, so collecting would only lengthen the start.
    collecting = gc.isenabled()
    gc.disable()
    try:
        import numba
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    except ImportError:  # Typically a NumPy newer than this Numba knows.
        return False
    finally:
        if collecting:
            gc.enable()
    return not numba.config.DISABLE_JIT  # type: ignore[attr-defined, unused-ignore]
