"""The kernels that Python calls, made for each closed form so that only what an arm uses is compiled.

They answer the ordinary pose whole, checks and limits included. Whatever needs judgement, such as a
near miss or a free joint against a limit, they hand back for the thorough search.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import nan
from typing import Any, NamedTuple

from kin_ros.arrays import Array
from kin_ros.jit import Floats, deliver, kernel, local, matrix, plain, scratch
from kin_ros.kinematics.forward import are_joints
from kin_ros.kinematics.solution import EVERY, HANDED_BACK, NEAREST
from kin_ros.kinematics.solvers.closed_form import Solve
from kin_ros.kinematics.solvers.refine import ROOM, is_near
from kin_ros.kinematics.solvers.roots import Leeway
from kin_ros.kinematics.solvers.target import read_pose
from kin_ros.kinematics.tolerances import ANOTHER_BRANCH, NEAR_MISS, NUMERIC_NOISE
from kin_ros.kinematics.turns import keep_within_limits, nearest_row


class EntryPoints(NamedTuple):
    """Kernels for one pose, for many, and for the thorough search's starts."""

    one: Callable[..., int]
    many: Callable[..., None]
    starts: Callable[..., tuple[Array, bool]]


@kernel
def _branches(
    solve: Solve,
    search: Any,
    geometry: Floats,
    chain: Floats,
    T: Array,
    seed: Floats,
    limits: bool,
    most: int,
    found: Floats,
) -> tuple[int, bool]:
    """Write the solutions. Return their number or `HANDED_BACK`, and whether the seed may be a near miss."""
    valid, pose = read_pose(plain(T))
    if not valid:
        return HANDED_BACK, False
    count, miss, free = search(solve, geometry, chain, pose, seed, found)
    kept: int = keep_within_limits(chain, found, count) if limits else count
    if miss < (NUMERIC_NOISE if kept else NEAR_MISS) or count > most or (free and (kept < count or not kept)):
        return HANDED_BACK, False
    return kept, miss < NEAR_MISS and is_near(chain, seed, pose)


@cache
def entry_points(solve: Solve, search: Any) -> EntryPoints:
    """Return the kernels for a closed form and one of the searches in `refine`."""

    def one(
        geometry: Floats, chain: Floats, most: int, T: Array, seed: Array, limits: bool, want: int, out: Array
    ) -> int:
        near = plain(seed)
        if T.shape != (4, 4) or not are_joints(chain, near):
            return HANDED_BACK
        found = local(6 * ROOM)
        count, doubtful = _branches(solve, search, geometry, chain, T, near, limits, most, found)
        if count <= 0:
            return count
        if want == NEAREST or (doubtful and want != EVERY):
            row, distance = nearest_row(chain, found, count, near, limits)
            if doubtful and distance > ANOTHER_BRANCH * ANOTHER_BRANCH:
                return HANDED_BACK
            if want == NEAREST:
                count, found = 1, found[row : row + 6]
        deliver(found, 6 * count, out)
        return count

    def many(
        geometry: Floats,
        chain: Floats,
        most: int,
        seed: Array,
        limits: bool,
        Ts: Array,
        out: Floats,
        counts: Any,
    ) -> None:
        # Own copies, since threads that share an array contend for its reference count.
        geometry, chain, near = _own(geometry), _own(chain), _own(plain(seed))
        found = local(6 * ROOM)
        for row in range(len(Ts)):
            count = _branches(solve, search, geometry, chain, Ts[row], near, limits, most, found)[0]
            counts[row] = count
            for index in range(6 * most):
                out[6 * most * row + index] = found[index] if index < 6 * count else nan

    def starts(
        geometry: Floats, chain: Floats, T: Array, seed: Array, leeway: Leeway, searched: bool
    ) -> tuple[Array, bool]:
        found, pose = scratch(6 * ROOM), read_pose(plain(T))[1]
        if searched:
            count, _, free = search(solve, geometry, chain, pose, plain(seed), found)
        else:
            count, _, free = solve(geometry, pose, plain(seed), leeway, found)
        return matrix(found, count, 6), free

    return EntryPoints(one, many, starts)


@kernel
def _own(values: Floats) -> Floats:
    """Return a copy of ``values``."""
    copy = scratch(len(values))
    for index in range(len(values)):
        copy[index] = values[index]
    return copy
