"""Which functions compiled code may call."""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILED_FORMS: dict[Callable[..., Any], Callable[..., Any]] = {}


def kernel(function: Function) -> Function:
    """Mark a function as one that compiled code may call. It stays a plain function."""
    COMPILED_FORMS[function] = function
    return function


def primitive(compiled_form: Callable[..., Any]) -> Callable[[Function], Function]:
    """Mark a one-line container operation that compiled code spells as ``compiled_form``."""

    def mark(function: Function) -> Function:
        COMPILED_FORMS[function] = compiled_form
        return function

    return mark


def called_by(function: Callable[..., Any]) -> set[Callable[..., Any]]:
    """Return the kernels and primitives that ``function`` calls, directly or not."""
    found: set[Callable[..., Any]] = set()
    waiting = [function]
    while waiting:
        caller = waiting.pop()
        names = caller.__code__.co_names
        used = [caller.__globals__.get(name) for name in names]
        used += [cell.cell_contents for cell in caller.__closure__ or ()]
        modules = [value for value in used if isinstance(value, ModuleType)]
        used += [vars(module).get(name) for module in modules for name in names]
        for value in used:
            if isinstance(value, FunctionType) and value in COMPILED_FORMS and value not in found:
                found.add(value)
                waiting.append(value)
    return found
