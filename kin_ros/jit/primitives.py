"""The containers of kernels: lists in plain Python, where they are fastest, and arrays in compiled code."""

from __future__ import annotations

import struct
from typing import Any, TypeAlias

import numpy as np

from kin_ros.arrays import Array
from kin_ros.jit.marks import primitive

Floats: TypeAlias = Any
"""A flat sequence of floats: an array in compiled code, a list or tuple in plain Python."""


@primitive(lambda size: np.empty(size))
def scratch(size: int) -> Floats:
    """Return room for ``size`` floats, of any value."""
    return [0.0] * size


def local(size: int) -> Floats:
    """Return a small `scratch`, which compiled code keeps on the stack: never return it or ask in a loop."""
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


def _store_each(values: Floats, at: int, row: Floats) -> None:
    for index in range(len(row)):
        values[at + index] = row[index]


@primitive(_store_each)
def store(values: Floats, at: int, row: Floats) -> None:
    """Write a tuple or other floats into a `scratch`, starting at index ``at``."""
    values[at : at + len(row)] = row


def _deliver_each(values: Floats, size: int, out: Array) -> None:
    for index in range(size):
        out.flat[index] = values[index]


@primitive(_deliver_each)
def deliver(values: Floats, size: int, out: Array) -> None:
    """Write the first ``size`` values of a tuple or a `scratch` to the start of a C-ordered array."""
    struct.pack_into(f"{size}d", out, 0, *values[:size])  # type: ignore[arg-type, unused-ignore]
