"""Both Denavit-Hartenberg conventions, reduced to one fixed origin for each joint."""

from __future__ import annotations

import math

import numpy as np

from kin_ros.arrays import Array
from kin_ros.model.parts import DhRow, DhTable


def joint_origins(table: DhTable) -> tuple[list[Array], Array]:
    """Return each joint's (4, 4) origin in the link before it, and the end of the chain in the last link.

    A standard row's ``a`` and ``alpha`` come after its joint, so they move on to the next origin.
    """
    if table.convention == "modified":
        return [modified_link(row) for row in table.rows], np.eye(4)
    shifted = [
        DhRow(before.a, before.alpha, row.d, row.theta)
        for before, row in zip((DhRow(), *table.rows), (*table.rows, DhRow()), strict=True)
    ]
    return [modified_link(row) for row in shifted[:-1]], modified_link(shifted[-1])


def modified_link(row: DhRow) -> Array:
    """Return ``Rx(alpha) Tx(a) Tz(d) Rz(theta)`` (4, 4)."""
    cos_alpha, sin_alpha = math.cos(row.alpha), math.sin(row.alpha)
    cos_theta, sin_theta = math.cos(row.theta), math.sin(row.theta)
    return np.array(
        [
            [cos_theta, -sin_theta, 0.0, row.a],
            [sin_theta * cos_alpha, cos_theta * cos_alpha, -sin_alpha, -sin_alpha * row.d],
            [sin_theta * sin_alpha, cos_theta * sin_alpha, cos_alpha, cos_alpha * row.d],
            [0.0, 0.0, 0.0, 1.0],
        ]
    )
