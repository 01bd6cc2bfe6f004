"""Handing kernels to Numba."""

from __future__ import annotations

import cmath
import math
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
from numba import types
from numba.extending import lower_builtin, overload, type_callable

from kin_ros.jit import arctangent
from kin_ros.jit.cache import enable_cache
from kin_ros.jit.marks import COMPILED_FORMS, called_by
from kin_ros.jit.primitives import local

# Python's error model tests every division; a kernel guards its own.
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
_QUICKER = ((math.atan2, arctangent.atan2), (cmath.phase, arctangent.phase))

_known: set[Callable[..., Any]] = set()
_dispatchers: dict[tuple[Callable[..., Any], bool], Any] = {}
_lock = threading.RLock()


def dispatcher_of(function: Callable[..., Any], brief: bool) -> Any:
    """Return a kernel's Numba dispatcher. A ``brief`` one cannot allocate, and keeps the interpreter lock."""
    with _lock:
        if (function, brief) not in _dispatchers:
            callees = called_by(function)
            for callee in callees - _known:
                _introduce(callee, _with_quicker_maths(COMPILED_FORMS[callee]))
            options: Any = {**_OPTIONS, "nogil": not brief, "_nrt": not brief}
            dispatcher = numba.njit(**options)(function)
            enable_cache(dispatcher, {function, *callees})
            _dispatchers[function, brief] = dispatcher
        return _dispatchers[function, brief]


def compile_for(dispatcher: Any, example: tuple[Any, ...]) -> Any:
    """Compile, or load from the cache, for the types of ``example``; return that one entry point."""
    return dispatcher.compile(tuple(map(numba.typeof, example)))


def _introduce(function: Callable[..., Any], compiled_form: Callable[..., Any]) -> None:
    # Inlined, because a call passes each array as seven values and counts references to it.
    options: Any = {**_OPTIONS, "_nrt": True, "forceinline": True}
    overload(function, jit_options=options, strict=False)(lambda *args, **kwargs: compiled_form)
    _known.add(function)


def _with_quicker_maths(function: Callable[..., Any]) -> Callable[..., Any]:
    names = dict(function.__globals__)
    for usual, quicker in _QUICKER:
        if names.get(quicker.__name__) is usual:
            names[quicker.__name__] = quicker
    return FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)


def _reserve_on_stack(context: Any, builder: Any, signature: Any, size: Any) -> Any:
    """Emit `local`, which saves an allocation and all reference counting."""
    array = context.make_array(signature.return_type)(context, builder)
    memory = builder.alloca(context.get_data_type(types.float64), size[0])
    step = context.get_constant(types.intp, 8)
    context.populate_array(array, data=memory, shape=size, strides=[step], itemsize=step, meminfo=None)
    return array._getvalue()


type_callable(local)(lambda context: lambda size: types.float64[::1])
lower_builtin(local, types.intp)(_reserve_on_stack)
for _, _function in _QUICKER:
    _introduce(_function, _function)
