"""Ending a long computation from another thread, at places where it is safe to."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from kin_ros.errors import ExecutionError

_is_unwanted: ContextVar[Callable[[], bool] | None] = ContextVar("is_unwanted", default=None)


@contextmanager
def interrupted_when(is_unwanted: Callable[[], bool]) -> Iterator[None]:
    """Within the block, make each `checkpoint` of this thread raise once ``is_unwanted()`` is true."""
    token = _is_unwanted.set(is_unwanted)
    try:
        yield
    finally:
        _is_unwanted.reset(token)


def checkpoint() -> None:
    """Raise ExecutionError if the result is no longer wanted. Call it in loops that input lengthens."""
    is_unwanted = _is_unwanted.get()
    if is_unwanted is not None and is_unwanted():
        raise ExecutionError("planning was given up", status="CANCELED")
