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
from kin_ros.jit import Floats, deliver, kernel, local, matrix, plain, scratch, store
from kin_ros.kinematics.forward import Frame, are_joints
from kin_ros.kinematics.newton import gap_to
from kin_ros.kinematics.solution import EVERY, HANDED_BACK, NEAREST
from kin_ros.kinematics.solvers.closed_form import Solve
from kin_ros.kinematics.solvers.refine import ROOM
from kin_ros.kinematics.solvers.roots import Leeway
from kin_ros.kinematics.solvers.target import read_pose
from kin_ros.kinematics.tolerances import (
    ANOTHER_BRANCH,
    EXACT_ERROR,
    NEAR_MISS,
    NEAR_THE_SEED,
    NUMERIC_NOISE,
    SAME_BRANCH,
)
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
) -> tuple[int, float, Frame]:
    """Write the solutions. Return their number or `HANDED_BACK`, the least miss of the rest, and the pose."""
    valid, pose = read_pose(plain(T))
    if not valid:
        return HANDED_BACK, 0.0, pose
    count, miss, free = search(solve, geometry, chain, pose, seed, found)
    kept: int = keep_within_limits(chain, found, count) if limits else count
    if miss < (NUMERIC_NOISE if kept else NEAR_MISS) or count > most or (free and (kept < count or not kept)):
        return HANDED_BACK, miss, pose
    return kept, miss, pose


@kernel
def _seed_may_be_better(chain: Floats, seed: Floats, pose: Frame, miss: float, distance: float) -> bool:
    """Whether the arm may be at the pose already, although the nearest solution is ``distance`` away."""
    if distance < SAME_BRANCH:
        return False
    gap = gap_to(chain, seed, pose)
    return gap < EXACT_ERROR or (gap < NEAR_THE_SEED and miss < NEAR_MISS and distance > ANOTHER_BRANCH)


@kernel
def _starts(
    solve: Solve,
    search: Any,
    geometry: Floats,
    chain: Floats,
    T: Array,
    seed: Floats,
    leeway: Leeway,
    searched: bool,
) -> tuple[Array, bool]:
    """Return the (k, 6) branches of the search or of the bare closed form, and whether a joint was free.

    Numba compiles a kernel anew for each entry point that calls it directly, so none calls a solver.
    """
    found, pose = scratch(6 * ROOM), read_pose(plain(T))[1]
    if searched:
        count, _, free = search(solve, geometry, chain, pose, seed, found)
    else:
        count, _, free = solve(geometry, pose, seed, leeway, found)
    return matrix(found, count, 6), free


@cache
def entry_points(solve: Solve, search: Any) -> EntryPoints:
    """Return the kernels for a closed form and one of the searches in `refine`."""

    def one(
        geometry: Floats, chain: Floats, most: int, T: Array, seed: Array, limits: bool, want: int, out: Array
    ) -> int:
        values = plain(seed)
        if T.shape != (4, 4) or not are_joints(chain, values):
            return HANDED_BACK
        found, near = local(6 * ROOM), local(6)
        store(near, 0, values)  # In the layout of the other entry points, so that the solver compiles once.
        count, miss, pose = _branches(solve, search, geometry, chain, T, near, limits, most, found)
        if count <= 0:
            return count
        if want != EVERY:
            row, distance = nearest_row(chain, found, count, near, limits)
            if _seed_may_be_better(chain, near, pose, miss, distance) or (want == NEAREST and row < 0):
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
        # Copies on the stack, whose references need no counting.
        own_geometry, own_chain, near = local(len(geometry)), local(len(chain)), local(6)
        for copy, values in ((own_geometry, geometry), (own_chain, chain), (near, plain(seed))):
            store(copy, 0, values)
        found = local(6 * ROOM)
        for row in range(len(Ts)):
            count = _branches(solve, search, own_geometry, own_chain, Ts[row], near, limits, most, found)[0]
            counts[row] = count
            for index in range(6 * most):
                out[6 * most * row + index] = found[index] if index < 6 * count else nan

    def starts(
        geometry: Floats, chain: Floats, T: Array, seed: Array, leeway: Leeway, searched: bool
    ) -> tuple[Array, bool]:
        return _starts(solve, search, geometry, chain, T, plain(seed), leeway, searched)

    return EntryPoints(one, many, starts)
