"""moveL: the reference cases, timing, continuity and refusals."""

import numpy as np
import pytest
from motion_checks import PROFILES, H, Played, dense_search, keep_promise, load, placed, shifted

from kin_ros import PathError, Robot, move_l

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def robot():
    return load("ur5e")


@pytest.fixture(scope="module")
def T_home(robot):
    return robot.fk(H)


def test_p1_slows_only_where_a_joint_must(robot, T_home):
    played = keep_promise(robot, H, placed(T_home, (0.4919, -0.14, 0.4879)), speed=0.5)
    assert played.move.slowed
    np.testing.assert_allclose(played.move.positions[-1, [0, 5]], 2.600629, atol=1e-6)
    speed, from_base = played.tool_rates()["speed"], np.abs(played.points[:, 0])
    assert speed[from_base < 0.03].min() < 0.25
    np.testing.assert_allclose(speed[(from_base > 0.3) & (from_base < 0.36)], 0.5, rtol=2e-3)


def test_p2_a_line_that_leaves_the_workspace_is_refused_whole(robot, T_home):
    with pytest.raises(PathError, match=r"at 36\.9% of the path: the path leaves the workspace") as refusal:
        move_l(robot, H, placed(T_home, (0.4919, 0.1333, 0.4879)))
    # The wrist, which is above the tool, can get no nearer to the base's axis than 133.3 mm.
    expected = (1 - 0.1333 / np.hypot(0.4919, 0.1333)) / 2
    assert (refusal.value.cause, refusal.value.fraction) == ("unreachable", pytest.approx(expected, abs=1e-3))


def test_p3_the_speed_setting_decides_the_time(robot, T_home):
    move = keep_promise(robot, H, shifted(T_home, (0, 0, -0.2)), speed=0.05, acceleration=0.5).move
    assert (move.duration, move.slowed) == (pytest.approx(4.1, abs=2e-9), False)
    np.testing.assert_allclose(
        move.positions[-1], [0, -1.446026, 1.971381, -2.096151, -np.pi / 2, 0], atol=1e-6
    )


@pytest.mark.parametrize(
    ("profile", "duration", "progress"),
    [
        (
            "lspb",
            2.5,
            lambda u: np.select(
                [u < 0.2, u > 0.8], [3.125 * u**2, 1 - 3.125 * (1 - u) ** 2], 1.25 * u - 0.125
            ),
        ),
        ("cubic", 3.0, lambda u: 3 * u**2 - 2 * u**3),
        ("quintic", 3.75, lambda u: 10 * u**3 - 15 * u**4 + 6 * u**5),
    ],
)
def test_without_slowing_the_timing_is_the_plain_law(robot, T_home, profile, duration, progress):
    target = shifted(T_home, (0, 0.2, 0))
    played = keep_promise(robot, H, target, speed=0.1, acceleration=0.2, profile=profile)
    assert (played.move.duration, played.move.slowed) == (pytest.approx(duration, abs=2e-9), False)
    np.testing.assert_allclose(
        played.points[:, 1] - T_home[1, 3], 0.2 * progress(played.times / duration), atol=1e-6
    )


def test_the_tighter_of_the_linear_and_angular_limits_wins(robot, T_home):
    target = shifted(T_home, (0.1, 0, 0), (0, 0, 1.0))
    assert keep_promise(robot, H, target, angular_speed=0.2).move.duration == pytest.approx(5 + 0.2 / 4)
    assert keep_promise(robot, H, target, speed=0.01).move.duration == pytest.approx(10 + 0.1 / 4)


def test_scales_leave_the_tool_limits_alone(robot, T_home):
    target = shifted(T_home, (0, 0, -0.2))
    options = {"speed": 0.05, "acceleration": 0.5, "acceleration_scale": 0.5}
    assert keep_promise(robot, H, target, velocity_scale=0.25, **options).move.duration == pytest.approx(4.1)
    assert keep_promise(robot, H, target, velocity_scale=0.01, **options).move.slowed


def test_the_robot_file_gives_the_default_tool_limits(tmp_path, T_home):
    (tmp_path / "arm.yaml").write_text("extends: ur5e\ntool_limits: {speed: 0.1, acceleration: 0.2}")
    careful, target = Robot.load(tmp_path / "arm.yaml"), shifted(T_home, (0, 0.2, 0))
    assert move_l(careful, H, target).duration == pytest.approx(2.5)
    assert move_l(careful, H, target, speed=0.05).duration == pytest.approx(4.25)


@pytest.mark.parametrize("profile", PROFILES)
def test_a_long_duration_removes_the_need_to_slow(robot, T_home, profile):
    target = placed(T_home, (0.4919, -0.14, 0.4879))
    quickest = keep_promise(robot, H, target, speed=0.5, profile=profile).move
    for duration, slowed in ((1.02 * quickest.duration, True), (60.0, False)):
        move = keep_promise(robot, H, target, speed=0.5, profile=profile, duration=duration).move
        assert (move.duration, move.slowed) == (pytest.approx(duration, abs=2e-9), slowed)


def test_a_pure_rotation_keeps_a_long_tools_point_still():
    robot = load("ur5e", tool=(0.02, 0, 0.2, 0, 0, 0))
    move = keep_promise(robot, H, shifted(robot.fk(H), turn=(0.3, 0.4, 0)), angular_speed=0.5).move
    assert move.duration == pytest.approx(1 + 0.5 / 4)


@pytest.mark.parametrize(("start", "end"), [(4.0, 4.0 - np.pi), (-4.0, np.pi - 4.0)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_half_turn_goes_the_way_that_the_limits_allow(robot, sign, start, end):
    q = np.append(H[:5], start)
    move = move_l(robot, q, shifted(robot.fk(q), turn=(0, 0, sign * np.pi)))
    np.testing.assert_allclose(move.positions[-1], [*H[:5], end], atol=1e-7)
    assert move.duration == pytest.approx(np.pi + 0.25)
    Played(robot, move).assert_tool_limits()


@pytest.mark.parametrize("turn", [np.pi, -np.pi])
def test_a_half_turn_to_joints_goes_their_way(robot, turn):
    move = move_l(robot, H, np.append(H[:5], turn))
    assert (np.diff(move.positions[:, 5]) * turn > 0).all()


def test_a_move_of_no_length(robot, T_home):
    for target in (H, T_home):
        np.testing.assert_array_equal(move_l(robot, H, target).positions, [H])
    assert move_l(robot, H, T_home, duration=3).duration == 3.0


@pytest.mark.parametrize("size", [1e-7, 1e-5, 1e-3])
@pytest.mark.parametrize("profile", PROFILES)
def test_tiny_moves_arrive(robot, T_home, profile, size):
    target = shifted(T_home, (size, 0, size), (0, size, 0))
    move = keep_promise(robot, H, target, profile=profile).move
    np.testing.assert_allclose(robot.fk(move.positions[-1]), target, rtol=0, atol=1e-10)


def test_offsets_along_the_base_and_the_tool_axes(robot, T_home):
    offset = shifted(np.eye(4), (0.05, 0, 0.1), (0, 0, 0.5))
    expected = {
        "base": shifted(T_home, (0.05, 0, 0.1), (0, 0, 0.5)),
        "tool": shifted(T_home, (0, 0.05, -0.1), (0, 0, -0.5)),
    }
    for frame, T_end in expected.items():
        Played(robot, move_l(robot, H, offset, relative=frame)).assert_on_line(T_end)
    np.testing.assert_array_equal(offset[:3, 3], (0.05, 0, 0.1))


def test_joints_pass_180_degrees_without_wrapping(robot):
    start, end = H + np.array([2.9, 0, 0, 0, 0, -2.9]), H + np.array([3.5, 0, 0, 0, 0, -3.5])
    np.testing.assert_allclose(keep_promise(robot, start, robot.fk(end)).move.positions[-1], end, atol=1e-9)


def test_a_joint_limit_is_refused_by_name_and_place(robot):
    start = np.append(H[:5], 2 * np.pi - 0.25)
    with pytest.raises(PathError, match=r"wrist_3_joint would pass its upper limit of 6\.28") as refusal:
        move_l(robot, start, shifted(robot.fk(start), turn=(0, 0, -1.0)))
    assert (refusal.value.cause, refusal.value.fraction) == ("joint_limit", pytest.approx(0.25, abs=2e-3))


def test_a_limit_passed_only_in_mid_line_is_refused():
    robot = load("scara")
    start, end = np.array([[-0.4, 2.8, 0.1, 0, 0.8, 0], [1.75, 2.8, 0.1, 0, 0.8, 0]])
    T_end = placed(robot.fk(start), robot.fk(end)[:3, 3])
    assert robot.is_reachable(T_end) and dense_search(robot, start, T_end) is None
    with pytest.raises(PathError, match="joint_2 would pass its upper limit") as refusal:
        move_l(robot, start, T_end)
    assert 0.1 < refusal.value.fraction < 0.5


def test_a_slider_limit_is_given_in_metres():
    robot = load("scara")
    with pytest.raises(PathError, match="joint_3 would pass its lower limit of 0 m") as refusal:
        move_l(robot, robot.home, shifted(robot.fk(robot.home), (0, 0, 0.2)))
    assert refusal.value.fraction == pytest.approx(0.25, abs=0.01)


def test_a_target_out_of_reach(robot, T_home):
    with pytest.raises(PathError) as refusal:
        move_l(robot, H, shifted(T_home, (-1, 0, 0)))
    edge, margin = refusal.value.fraction, 1e-3
    assert refusal.value.cause == "unreachable"
    assert [robot.is_reachable(shifted(T_home, (-x, 0, 0))) for x in (edge - margin, edge + margin)] == [
        True,
        False,
    ]


def test_a_joint_target_in_another_configuration_is_refused(robot):
    T_end = robot.fk(H + 0.1)
    others = [robot.ik(T_end, seed=H, configuration="down"), robot.ik(robot.fk(H), configuration="down")]
    for target in (*others, H + 0.1 - 2 * np.pi * np.eye(6)[5]):
        with pytest.raises(PathError, match="another configuration") as refusal:
            move_l(robot, H, target)
        assert (refusal.value.cause, refusal.value.fraction) == ("configuration", 1.0)
