"""Run scalar kernels as plain Python, or compiled and cached where Numba is installed.

A kernel is written once. It takes its geometry as a flat sequence of floats, made by `data`, and calls
only other kernels, `math`, `cmath` and the few primitives at the end of this module.
"""

from __future__ import annotations

import os
import struct
import sys
import threading
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from kin_ros.arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])
Floats: TypeAlias = Any
"""A flat sequence of floats: an array in compiled code, a list or tuple in plain Python."""

_compiled_forms: dict[Callable[..., Any], Callable[..., Any]] = {}
_known_to_numba: set[Callable[..., Any]] = set()
_dispatchers: dict[Callable[..., Any], Any] = {}
_lock = threading.RLock()
_enabled: bool | None = None


def kernel(function: Function) -> Function:
    """Mark a function as one that compiled code may call. It stays a plain function."""
    _compiled_forms[function] = function
    return function


def primitive(compiled_form: Callable[..., Any]) -> Callable[[Function], Function]:
    """Mark a one-line container operation that compiled code spells as ``compiled_form``."""

    def mark(function: Function) -> Function:
        _compiled_forms[function] = compiled_form
        return function

    return mark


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
    dispatcher = _dispatchers.get(function) or _dispatcher(function)
    if example:
        _compile_for(dispatcher, example)
    return dispatcher  # type: ignore[no-any-return]


def unchecked(function: Function, *example: Any, brief: bool = False) -> Function:
    """Return the same, compiled now, and without Numba's look at the arguments' types on every call.

    That look costs as much as an FK. The caller must see to it that each array argument has the dtype and
    number of dimensions of its example, and is C-ordered unless the example is not: see `strided`.

    Args:
        function: The kernel.
        example: Arguments of the types it will get.
        brief: The kernel allocates nothing, and is not worth releasing the interpreter lock for.
    """
    if not enabled():
        return function
    return _compile_for(_dispatcher(function, brief), example)  # type: ignore[no-any-return]


def strided(dimensions: int) -> Array:
    """Return the example for an argument that may be a float array of any layout."""
    return np.empty((3,) * dimensions)[(slice(None, None, 2),) * dimensions]


def _numba_works() -> bool:
    if find_spec("numba") is None:
        return False
    try:
        import numba
    except ImportError:  # Typically a NumPy newer than this Numba knows.
        return False
    return not numba.config.DISABLE_JIT  # type: ignore[attr-defined, unused-ignore]


def _dispatcher(function: Callable[..., Any], brief: bool = False) -> Any:
    import numba
    from numba.extending import overload

    # Python's error model tests every division; a kernel guards its own.
    options: dict[str, Any] = {"error_model": "numpy"}
    with _lock:
        if function not in _dispatchers:
            callees = _reachable(function)
            for callee in callees - _known_to_numba:
                overload(callee, jit_options=options, strict=False)(_always(_compiled_forms[callee]))
                _known_to_numba.add(callee)
            dispatcher = numba.njit(nogil=not brief, _nrt=not brief, **options)(function)
            _cache(numba, dispatcher, {function, *callees})
            _dispatchers[function] = dispatcher
        return _dispatchers[function]


def _compile_for(dispatcher: Any, example: tuple[Any, ...]) -> Any:
    import numba

    return dispatcher.compile(tuple(map(numba.typeof, example)))


def _always(implementation: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *args, **kwargs: implementation


def _reachable(function: Callable[..., Any]) -> set[Callable[..., Any]]:
    """Return the kernels and primitives that ``function`` calls, directly or not."""
    found: set[Callable[..., Any]] = set()
    waiting = [function]
    while waiting:
        caller = waiting.pop()
        names = caller.__code__.co_names
        used = [caller.__globals__.get(name) for name in names]
        used += [cell.cell_contents for cell in caller.__closure__ or ()]
        modules = [value for value in used if isinstance(value, type(sys))]
        used += [vars(module).get(name) for module in modules for name in names]
        for value in used:
            if isinstance(value, type(_always)) and value in _compiled_forms and value not in found:
                found.add(value)
                waiting.append(value)
    return found


def _cache(numba: Any, dispatcher: Any, functions: set[Callable[..., Any]]) -> None:
    """Keep compiled code on disk, in a folder named after the source of every kernel in it.

    Numba itself watches only the outermost function's file, and would run stale code after an upgrade.
    """
    import hashlib

    own_setting = numba.config.CACHE_DIR
    try:
        files = sorted({function.__code__.co_filename for function in functions})
        digest = hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()[:16]
        user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = Path(own_setting or user_cache / "kin_ros" / "kernels") / digest
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            numba.config.CACHE_DIR = str(folder)
            dispatcher.enable_caching()
            for method in ("load_overload", "save_overload"):
                setattr(dispatcher._cache, method, _forgiving(getattr(dispatcher._cache, method)))
    except (OSError, RuntimeError):
        pass  # No cache costs time only.
    finally:
        numba.config.CACHE_DIR = own_setting


def _forgiving(access: Callable[..., Any]) -> Callable[..., Any]:
    """Turn a failed cache access (a full disk, a damaged file) into a cache miss."""

    def attempt(*args: Any) -> Any:
        try:
            return access(*args)
        except Exception:
            return None

    return attempt


@primitive(lambda size: np.empty(size))
def scratch(size: int) -> Floats:
    """Return room for ``size`` floats, of any value."""
    return [0.0] * size


@primitive(lambda array: array)
def plain(array: Array) -> Floats:
    """Return an array in the form that a kernel indexes fastest."""
    return array.tolist()


@primitive(lambda values, size: values[:size])
def vector(values: Floats, size: int) -> Array:
    """Return the first ``size`` values of a `scratch` as an array."""
    return np.array(values[:size])


@primitive(lambda values, rows, columns: values[: rows * columns].reshape(rows, columns))
def matrix(values: Floats, rows: int, columns: int) -> Array:
    """Return the first values of a `scratch` as a (rows, columns) array."""
    return np.fromiter(values, float, rows * columns).reshape(rows, columns)


def _store_each(values: Floats, at: int, row: tuple[float, ...]) -> None:
    for index in range(len(row)):
        values[at + index] = row[index]


@primitive(_store_each)
def store(values: Floats, at: int, row: tuple[float, ...]) -> None:
    """Write a tuple into a `scratch`, starting at index ``at``."""
    values[at : at + len(row)] = row


def _deliver_each(values: Floats, size: int, out: Array) -> None:
    for index in range(size):
        out.flat[index] = values[index]


@primitive(_deliver_each)
def deliver(values: Floats, size: int, out: Array) -> None:
    """Write the first ``size`` values of a tuple or a `scratch` to the start of a C-ordered array."""
    struct.pack_into(f"{size}d", out, 0, *values[:size])
