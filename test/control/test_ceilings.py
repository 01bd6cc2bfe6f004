"""The ceilings on speed, against finite differences of an independent interpolation."""

import numpy as np
import pytest
from motion_checks import PROFILES, H, Played, load, random_joints, shifted

from kin_ros import move_j, move_l
from kin_ros.control.ceilings import Ceilings

UR5E = load("ur5e")


@pytest.mark.parametrize("name", ["ur5e", "puma560", "scara"])
@pytest.mark.parametrize("profile", PROFILES)
def test_a_joint_move_is_slowed_to_the_tools_ceiling_and_no_further(name, profile):
    robot, rng = load(name), np.random.default_rng(0)
    for _ in range(5):
        plan = move_j(robot, random_joints(robot, rng), random_joints(robot, rng), profile=profile)
        slower = Ceilings(tool_speed=0.1).enforce(robot, plan, Ceilings(1.0, 0.0))
        assert 0.097 < Played(robot, slower, samples=400).tool_rates()["speed"].max() <= 0.1002
        np.testing.assert_allclose(slower.positions, plan.positions, atol=1e-8)
        assert slower.slowed
        assert slower.notes == ("the move was slowed to max_tool_speed, 0.1 m/s",)


def test_a_given_duration_yields_to_the_joints_ceiling():
    plan = move_j(UR5E, H, H + 1.0, duration=1.0)
    slower = Ceilings(velocity_scale=0.1, tool_speed=5.0).enforce(UR5E, plan, Ceilings(1.0, 0.0))
    assert np.abs(Played(UR5E, slower).joint_rates()[0]).max() == pytest.approx(0.1 * np.pi, rel=1e-6)
    assert slower.notes == ("the move was slowed to max_velocity_scale, 0.1",)


@pytest.mark.parametrize(("asked", "is_told"), [(0.1, False), (0.5, True)])
def test_a_move_at_the_ceiling_is_told_only_if_it_asked_for_more(asked, is_told):
    plan = move_l(UR5E, H, shifted(UR5E.fk(H), [0.0, 0.2, 0.0]), speed=0.1)
    same = Ceilings(0.9, 0.1).enforce(UR5E, plan, Ceilings(1.0, asked))
    assert same.duration == pytest.approx(plan.duration, rel=0.005)
    assert (same.slowed, bool(same.notes)) == (is_told, is_told)
