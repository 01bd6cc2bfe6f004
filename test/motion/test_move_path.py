"""Paths of waypoints: lines, arcs, joint segments and the blends between them."""

import numpy as np
import pytest
from motion_checks import PROFILES, H, Played, load, placed, random_options, shifted
from path_checks import keep_path_promise, random_path

from kin_ros import InvalidInputError, PathError, Waypoint, move_j, move_l, move_path

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def robot():
    return load("ur5e")


def at(x, y, z=0.0):
    """Return the UR5e's pose at H, shifted."""
    return shifted(load("ur5e").fk(H), (x, y, z))


def square(radius):
    return [Waypoint(at(*corner), blend_radius=radius) for corner in ((0.1, 0), (0.1, 0.1), (0, 0.1), (0, 0))]


@pytest.mark.parametrize("name", ["ur5e", "puma560", "arm_ns"])
def test_random_paths_keep_the_promise_or_are_refused_by_waypoint(name):
    robot, rng, followed = load(name), np.random.default_rng(0), 0
    for kinds in (["linear", "circular"], ["linear", "circular", "joint"]) * 20:
        (start, waypoints), options = random_path(robot, rng, kinds), random_options(rng)
        try:
            keep_path_promise(robot, start, waypoints, **options)
            followed += 1
        except PathError as refusal:
            assert refusal.cause != "geometry" and f"waypoint {refusal.waypoint}:" in str(refusal)
    assert followed > 25


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("radius", [0.002, 0.02, 0.05])
def test_a_blended_square_never_stops(robot, radius, profile):
    played = keep_path_promise(robot, H, square(radius), profile=profile)
    away = np.linalg.norm(played.points - at(0, 0)[:3, 3], axis=1) > 0.02
    assert played.tool_rates()["speed"][away].min() > 0.03


def test_wider_blends_save_more_time(robot):
    durations = [move_path(robot, H, square(radius)).duration for radius in (0.0, 0.002, 0.02, 0.05)]
    assert (np.diff(durations) < 0).all()


def test_a_slow_tool_keeps_most_of_its_speed_round_corners(robot):
    played = keep_path_promise(robot, H, square(0.02), speed=0.05)
    cruising = (played.times > 0.1) & (played.times < played.move.duration - 0.1)
    np.testing.assert_allclose(played.tool_rates()["speed"][cruising], 0.05, rtol=0.01)
    assert not played.move.slowed


def test_without_blends_a_path_is_its_moves_in_turn(robot):
    first = move_l(robot, H, at(0.1, 0.1))
    second = move_j(robot, first.positions[-1], H)
    path = move_path(robot, H, iter([at(0.1, 0.1), Waypoint(H, "joint")]))
    t = np.linspace(0, second.duration, 20)
    assert path.duration == pytest.approx(first.duration + second.duration, abs=1e-8)
    np.testing.assert_allclose(path.sample(first.duration + t)[:2], second.sample(t)[:2], atol=1e-7)


def test_a_waypoint_on_a_straight_line_costs_no_time(robot):
    move = keep_path_promise(robot, H, [Waypoint(at(0.1, 0), blend_radius=0.03), Waypoint(at(0.2, 0))]).move
    assert move.duration == pytest.approx(0.2 / 0.25 + 0.25 / 1.2, rel=1e-3)


@pytest.mark.parametrize("aside", [0.0, 1e-5])
def test_a_blend_where_the_path_turns_back(robot, aside):
    played = keep_path_promise(robot, H, [Waypoint(at(0.1, 0), blend_radius=0.03), Waypoint(at(0, aside))])
    assert played.points[:, 0].max() - at(0, 0)[0, 3] == pytest.approx(0.085, abs=1e-4)


@pytest.mark.parametrize(("via", "degrees"), [((0.05, 0.05), 180), ((0.1, 0.0), 270)])
def test_an_arc_goes_through_its_via_point(robot, via, degrees):
    end = (0.05 - 0.05 * np.cos(np.radians(degrees)), 0.05 * np.sin(np.radians(degrees)))
    arc = Waypoint(at(*end), "circular", via=at(*via)[:3, 3])
    played = keep_path_promise(robot, H, [arc], speed=0.02)
    np.testing.assert_allclose(np.linalg.norm(played.points - at(0.05, 0)[:3, 3], axis=1), 0.05, atol=1e-5)
    assert played.move.duration == pytest.approx(0.05 * np.radians(degrees) / 0.02 + 0.02 / 1.2, rel=5e-3)
    np.testing.assert_array_equal(
        move_path(robot, H, [Waypoint(at(*end), "circular", via=at(*via))], speed=0.02).positions,
        played.move.positions,
    )


def test_each_segment_keeps_its_own_speed(robot):
    waypoints = [Waypoint(at(0.1, 0), blend_radius=0.01, speed=0.02), Waypoint(at(0.1, 0.2))]
    played = Played(robot, move_path(robot, H, waypoints, speed=0.1))
    speed, second = played.tool_rates()["speed"], played.points[:, 1] > at(0, 0.01)[1, 3]
    assert (speed[~second].max(), speed[second].max()) == pytest.approx((0.02, 0.1), rel=0.01)


def test_a_repeated_waypoint_is_one_corner(robot):
    once = square(0.02)
    twice = [Waypoint(at(0, 0), blend_radius=0.02), *once[:2], *once[1:]]
    assert move_path(robot, H, twice).duration == pytest.approx(move_path(robot, H, once).duration)


def test_a_joint_segment_may_change_configuration(robot):
    waypoints = [Waypoint(at(0, 0.1), "joint", configuration="down", blend_radius=0.02), at(0, 0.2)]
    move = move_path(robot, H, waypoints)
    Played(robot, move).assert_joint_limits()
    assert "down" in robot.configuration(move.positions[-1])


def test_a_duration_for_the_whole_path(robot):
    assert keep_path_promise(robot, H, square(0.02), duration=7.5).move.duration == pytest.approx(
        7.5, abs=2e-9
    )
    with pytest.raises(InvalidInputError, match="too short"):
        move_path(robot, H, square(0.02), duration=1.0)


def test_overlapping_blends_are_refused_by_number(robot):
    waypoints = square(0.02)
    waypoints[2] = Waypoint(waypoints[2].target, blend_radius=0.09)
    with pytest.raises(
        PathError, match=r"waypoint 3: its blend \(0\.09 m\) overlaps that of waypoint 2"
    ) as refusal:
        move_path(robot, H, waypoints)
    assert (refusal.value.cause, refusal.value.waypoint) == ("geometry", 3)
    with pytest.raises(PathError, match=r"waypoint 1: its blend \(0\.11 m\) overlaps"):
        move_path(robot, H, square(0.11))


@pytest.mark.parametrize(
    ("via", "end"),
    [((0.15, 0), (0.2, 0)), ((0.3, 0), (0.2, 0)), ((0.1, 0), (0.2, 0.1)), ((0, 0.1), (0.1, 0))],
)
def test_collinear_arcs_are_refused_by_number(robot, via, end):
    with pytest.raises(PathError, match=r"waypoint 2: .*collinear") as refusal:
        move_path(robot, H, [at(0.1, 0), Waypoint(at(*end), "circular", via=at(*via))])
    assert refusal.value.waypoint == 2


@pytest.mark.parametrize(
    ("last", "cause", "fraction"),
    [
        (lambda: Waypoint(placed(at(0, 0), (0.4919, 0.1333, 0.4879))), "unreachable", 0.369),
        (lambda: Waypoint(at(2, 0), "joint"), "unreachable", 1.0),
        (lambda: Waypoint(H + np.eye(6)[2] * 2, "joint"), "joint_limit", 1.0),
    ],
)
def test_a_refusal_names_the_waypoint_and_the_way_to_it(robot, last, cause, fraction):
    with pytest.raises(PathError, match="of the way to waypoint 5") as refusal:
        move_path(robot, H, [*square(0.02), last()])
    error = refusal.value
    assert (error.cause, error.waypoint, error.fraction) == (cause, 5, pytest.approx(fraction, abs=1e-3))
