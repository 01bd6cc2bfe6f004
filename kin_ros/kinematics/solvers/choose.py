"""Pick the IK method from a chain's geometry."""

from __future__ import annotations

from kin_ros.kinematics.geometry import EXACT, Axes, freedom
from kin_ros.kinematics.solvers.numerical import Solver
from kin_ros.kinematics.solvers.planar import PlanarSolver, plane_normal
from kin_ros.kinematics.solvers.six_axis import SixAxisSolver
from kin_ros.kinematics.solvers.spherical_wrist import fit_spherical_wrist
from kin_ros.kinematics.solvers.ur_family import fit_ur_family
from kin_ros.kinematics.tolerances import SINGULAR_BELOW
from kin_ros.model.chain import RobotModel


def choose_solver(model: RobotModel) -> Solver:
    """Return the closed form that fits a model best, or else the numerical solver."""
    axes = Axes.of(model)
    dof = len(model.joints)
    if dof == 6 and freedom(model) == 6:
        forms = [form for fit in (fit_ur_family, fit_spherical_wrist) if (form := fit(axes))]
        best = min(forms, key=lambda form: form.defect, default=None)
        # Where only a rounded angle gives the sixth freedom, the ideal arm has no solutions to refine.
        if best and (best.defect <= EXACT or freedom(model, least=SINGULAR_BELOW * min(axes.size, 1.0)) == 6):
            return SixAxisSolver(model, axes, best)
    normal = plane_normal(axes)
    if normal is not None and freedom(model) == dof and freedom(model, rows=3) >= 2:
        return PlanarSolver(model, axes, normal)
    return Solver(model, axes)
