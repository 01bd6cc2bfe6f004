"""Kernels that follow a tool curve in joint space, in steps as long as stay on it.

Each node comes from the one before by Newton's method, so the joints are continuous by construction:
there is no IK branch to jump to.
"""

from __future__ import annotations

from math import ceil, inf

from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel, plain, scratch
from kin_ros.kinematics.forward import LOWER, RECORD, SLIDES, UPPER, tool_jacobian, tool_pose
from kin_ros.kinematics.newton import converge, damped_step, pose_error
from kin_ros.motion.curves import WEIGHT, curve_at, in_tolerances

_LONGEST_TURN = 0.04
"""The most (rad) that a joint turns in one step."""

_SHORTEST_STEP = 1e-11

_LOST = 3.2
"""A joint is followed this far (rad or m) past a limit, so that a refusal can say how far it would go."""

# Both in path tolerances. A node is exact unless the arm is singular there or has too few joints.
_WORST_NODE = 0.7
_WORST_SAG = 1.5e-3

_WORST_KINK = 0.01
"""The share of a step by which it may differ from what its end slopes predict. Near a singularity, joints
that chatter can keep the tool on its path; this rules them out."""

EXACT, RELAXED = 1e-13, 1e-6
"""Dampings (m²): to follow the curve exactly, or to leave alone what only a near-singular motion mends."""


@kernel
def cubic_at(width: float, u: float, a: float, b: float, a_slope: float, b_slope: float) -> float:
    """Return the value at fraction ``u`` of the cubic piece from ``a`` to ``b``."""
    v = 1.0 - u
    return a + u * u * (3.0 - 2.0 * u) * (b - a) + width * u * v * (v * a_slope - u * b_slope)


@kernel
def _stray(chain: Floats, curve: Floats, a: Floats, b: Floats, u: float, q: Floats) -> float:
    """Return how far, in tolerances, the piece between two nodes is from the curve at fraction ``u``.

    A node is its place, its joints and their slopes, in one row.
    """
    dof, width = int(chain[0]), b[0] - a[0]
    for j in range(dof):
        q[j] = cubic_at(width, u, a[1 + j], b[1 + j], a[1 + dof + j], b[1 + dof + j])
    return in_tolerances(curve, pose_error(tool_pose(chain, q), curve_at(curve, a[0] + u * width)[0]))


@kernel
def _settle(chain: Floats, curve: Floats, node: Floats, corrections: int, damping: float) -> float:
    """Move a node's joints and slopes onto the curve by the least change; return its error in tolerances."""
    dof, weight = int(chain[0]), curve[WEIGHT]
    q, step, columns, factors = scratch(dof), scratch(dof), scratch(6 * dof), scratch(dof * dof)
    target, twist = curve_at(curve, node[0])
    for j in range(dof):
        q[j] = node[1 + j]
    off = change = inf
    for left in range(corrections, -1, -1):
        error = pose_error(tool_jacobian(chain, q, columns), target)
        off = in_tolerances(curve, error)
        if left == 0 or off < 1e-10 or change < 1e-11:
            break
        # Corrections are damped more than slopes, so that they never fight a slope that damping has bent.
        damped_step(columns, dof, error, weight, 10.0 * damping, factors, step)
        change = 0.0
        for j in range(dof):
            q[j] += step[j]
            change = max(change, abs(step[j]))
        if not change < 0.25:
            return inf
    x, y, z, u, v, w = twist
    for j in range(dof):
        slope, at = node[1 + dof + j], 6 * j
        x, y, z = x - slope * columns[at], y - slope * columns[at + 1], z - slope * columns[at + 2]
        u, v, w = u - slope * columns[at + 3], v - slope * columns[at + 4], w - slope * columns[at + 5]
    damped_step(columns, dof, (x, y, z, u, v, w), weight, damping, factors, step)
    for j in range(dof):
        node[1 + j] = q[j]
        node[1 + dof + j] += step[j]
    return off


@kernel
def track(
    chain: Floats, curve: Floats, nodes: Array, at_rest: bool, aim: Array, longest: float, damping: float
) -> int:
    """Follow the curve from ``nodes[0]`` to place 1, or until no step succeeds; return the number of nodes.

    Args:
        chain: The packed chain.
        curve: The packed curve.
        nodes: Room for the nodes, with the first one given.
        at_rest: Whether the first node's slopes are still to be found.
        aim: Joints for spare freedom to head for; if empty, it coasts.
        longest: The longest step in the curve's parameter.
        damping: `EXACT` or `RELAXED`.
    """
    dof = int(chain[0])
    here, there, bend, q = scratch(1 + 2 * dof), scratch(1 + 2 * dof), scratch(dof), scratch(dof)
    given = plain(nodes[0])
    for k in range(1 + 2 * dof):
        here[k] = given[k]
    for j in range(dof):
        bend[j] = 0.0
    if at_rest:
        _steer(here, aim)
        for _ in range(2):
            _settle(chain, curve, here, 0, damping)
    off = _stray(chain, curve, here, here, 0.0, q)
    step, count = longest, 0
    _keep(here, nodes, 0)
    while True:
        count += 1
        if here[0] >= 1.0 or count == len(nodes):
            return count
        for j in range(dof):
            if not chain[RECORD * j + LOWER] - _LOST < here[1 + j] < chain[RECORD * j + UPPER] + _LOST:
                return count
            if not chain[RECORD * j + SLIDES] and step * abs(here[1 + dof + j]) > _LONGEST_TURN:
                step = _LONGEST_TURN / abs(here[1 + dof + j])
        while True:
            if not step > _SHORTEST_STEP:
                return count
            steps_left = ceil((1.0 - here[0]) / step)
            step = (1.0 - here[0]) / steps_left
            there[0] = here[0] + step if steps_left > 1 else 1.0
            for j in range(dof):
                there[1 + j] = here[1 + j] + step * (here[1 + dof + j] + 0.5 * step * bend[j])
                there[1 + dof + j] = here[1 + dof + j]
            _steer(there, aim)
            new_off = _settle(chain, curve, there, 6, damping)
            sag = inf
            if new_off <= _WORST_NODE:
                turn, kink = _roughness(chain, here, there)
                if at_rest and count == 1 and kink > _WORST_KINK:
                    # At a singular pose the Jacobian leaves some slopes open, and the next node tells them.
                    for j in range(dof):
                        here[1 + dof + j] = 2.0 * (there[1 + j] - here[1 + j]) / step - there[1 + dof + j]
                    kink = 0.0
                if turn <= 2.0 * _LONGEST_TURN and kink <= _WORST_KINK:
                    sag = max(
                        _stray(chain, curve, here, there, 0.3, q), _stray(chain, curve, here, there, 0.7, q)
                    )
                    sag -= max(off, new_off)
            if sag <= _WORST_SAG:
                break
            for j in range(dof):
                here[1 + dof + j] = float(nodes[count - 1, 1 + dof + j])
            step *= 0.4
        for j in range(dof):
            bend[j] = (there[1 + dof + j] - here[1 + dof + j]) / step
        _keep(here, nodes, count - 1)
        _keep(there, nodes, count)
        here, there, off = there, here, new_off
        # The sag grows with the fourth power of the step.
        step = min(longest, step * 0.85 * (_WORST_SAG / max(sag, 0.03 * _WORST_SAG)) ** 0.25)


@kernel
def _steer(node: Floats, aim: Array) -> None:
    if node[0] < 1.0:
        for j in range(len(aim)):
            node[1 + len(aim) + j] = (float(aim[j]) - node[1 + j]) / (1.0 - node[0])


@kernel
def _keep(node: Floats, nodes: Array, row: int) -> None:
    for k in range(len(node)):
        nodes[row, k] = node[k]


@kernel
def _roughness(chain: Floats, a: Floats, b: Floats) -> tuple[float, float]:
    """Return the largest turn (rad) between two nodes, and their kink as in `_WORST_KINK`."""
    dof, width = int(chain[0]), b[0] - a[0]
    turn = kink = 0.0
    size = 1e-9
    for j in range(dof):
        change, early, late = b[1 + j] - a[1 + j], width * a[1 + dof + j], width * b[1 + dof + j]
        kink, size = max(kink, abs(change - 0.5 * (early + late))), max(size, abs(early), abs(late))
        if not chain[RECORD * j + SLIDES]:
            turn = max(turn, abs(change))
    return turn, kink / size


@kernel
def leap(chain: Floats, curve: Floats, nodes: Array, solve: bool, at_rest: bool) -> float:
    """Fit one piece between ``nodes[0]`` and ``nodes[1]``; return its greatest error in tolerances.

    With ``solve`` the second node's joints are only a guess. Slopes that nothing else fixes (at rest, and
    at the curve's end) become those of a parabola, which stay finite where the exact ones do not.
    """
    dof = int(chain[0])
    a, b, q = plain(nodes[0]), plain(nodes[1]), scratch(dof)
    if solve:
        for j in range(dof):
            q[j] = b[1 + j]
        converge(chain, curve_at(curve, b[0])[0], q, curve[WEIGHT], False, 40, 3)
        for j in range(dof):
            b[1 + j] = q[j]
    for j in range(dof):
        b[1 + dof + j] = (b[1 + j] - a[1 + j]) / (b[0] - a[0])
    if b[0] < 1.0:
        _settle(chain, curve, b, 0, EXACT)
    for j in range(dof):
        mean = (b[1 + j] - a[1 + j]) / (b[0] - a[0])
        if at_rest:
            a[1 + dof + j] = 2.0 * mean - b[1 + dof + j]
        elif b[0] >= 1.0:
            b[1 + dof + j] = 2.0 * mean - a[1 + dof + j]
    _keep(a, nodes, 0)
    _keep(b, nodes, 1)
    worst = 0.0
    for sample in range(1, 17):
        worst = max(worst, _stray(chain, curve, a, b, sample / 16.0, q))
    return worst
