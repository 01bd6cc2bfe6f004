"""Run a kernel over many rows, on several threads where that pays."""

from __future__ import annotations

import os
from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np

from kin_ros import jit
from kin_ros.arrays import Array

_ROWS_PER_TASK = 4096


def thread_count() -> int:
    """Return ``KIN_ROS_THREADS`` if it is a positive whole number, else the cores this process may use."""
    setting = os.environ.get("KIN_ROS_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_rows(fill: Callable[..., None], rows: Array, shape: tuple[int, ...], *also: Any) -> Array:
    """Return one array of ``shape`` for each row.

    Args:
        fill: Called as ``fill(rows, flat_output, *also)`` on slices.
        rows: The input.
        shape: Shape of the output for one row.
        also: More arrays with one entry a row, sliced along with ``rows``.
    """
    out = np.empty((len(rows), *shape))

    def run(start: int) -> None:
        part = slice(start, start + _ROWS_PER_TASK)
        flat = out[part].reshape(-1)
        target = flat if jit.enabled() else jit.scratch(len(rows[part]) * prod(shape))
        fill(rows[part], target, *(array[part] for array in also))
        if target is not flat:
            flat[:] = target

    starts = range(0, len(rows), _ROWS_PER_TASK)
    if len(starts) > 1 and jit.enabled() and (threads := thread_count()) > 1:
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(run, starts))
    else:
        for start in starts:
            run(start)
    return out
