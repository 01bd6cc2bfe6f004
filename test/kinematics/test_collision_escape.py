"""Paths that start in contact, in cells so simple that the overlap is known without the guard."""

import numpy as np
import pytest
from motion_checks import H, shifted
from robot_files import load_text
from scipy.spatial import ConvexHull

from kin_ros import PathError, Robot, move_j, move_l, move_path
from kin_ros.kinematics.collision import CollisionChecker
from kin_ros.kinematics.collision_distances import box_penetrations

pytestmark = pytest.mark.filterwarnings("error")

# A carriage on a column, with a 1 m boom that swings: the joints are the boom's height and its angle.
CRANE = "convention: standard\njoints: [{type: prismatic, limits: [-1, 1]}, {a: 1}]\n"
# At H, the point of this tool is at TIP and it points down.
PROBE = "extends: ur5e\ntool: {xyz: [0, 0, 0.2]}\n"
SUNKEN = "allowed_contacts: [[floor, shoulder_link], [floor, upper_arm_link]]\n"  # For a floor that high.
TIP = (-0.4919, -0.1333, 0.2879)
ROD = "capsules: [{name: rod, link: tcp, from: [0, 0, -0.15], to: [0, 0, -0.002], radius: 0.002}]\n"


def plate(depth, thickness=0.006):
    """Return a plate whose top is ``depth`` above the tool point."""
    centre = [*TIP[:2], TIP[2] + depth - thickness / 2]
    return f"boxes: [{{name: plate, size: [0.4, 0.4, {thickness}], xyz: {centre}}}]\n"


def noisy_starts(count=6):
    return [H, *(H + np.random.default_rng(3).choice([-1e-4, 1e-4], (count, 6)))]


def is_accepted(robot, start, origin, *shifts):
    try:
        move_path(robot, start, [shifted(robot.fk(origin), s) for s in shifts], check_collisions=True)
    except PathError as refusal:
        assert refusal.cause == "collision"
        return False
    return True


def test_penetrations_equal_the_distance_to_the_minkowski_hull():
    random, half = np.random.default_rng(4), np.array([0.5, 0.8, 0.02])
    corners = half * (np.indices((2, 2, 2)).reshape(3, -1).T * 2 - 1)
    along = random.normal(size=(100, 3))
    along[:20, :2] = 0
    along[:5] = 0
    start = random.uniform(-half, half, (100, 3)) - random.uniform(size=(100, 1)) * along
    for a, v, depth in zip(start, along, box_penetrations(start.T, along.T, half[:, None]), strict=True):
        hull = ConvexHull(np.vstack((corners - a, corners - a - v)))
        assert depth == pytest.approx(-hull.equations[:, 3].max(), abs=1e-9)


def test_a_path_that_leaves_a_box_may_not_enter_it_again(tmp_path):
    table = "boxes: [{name: table, size: [0.4, 0.4, 0.4], xyz: [1, 0, -0.2]}]"
    guard = CollisionChecker(load_text(tmp_path, CRANE + table))
    assert guard.first_contact_along([[-0.01, 0], [0.1, 0], [0, 0]]) is None
    for rest in ([[-0.005, 0]], [[-0.005, 0], [0.1, 0]]):
        contact = guard.first_contact_along([[-0.01, 0], [0.1, 0], *rest])
        assert (contact.parts, contact.index) == (("link_2", "table"), 1)
        assert contact.fraction == pytest.approx(0.1 / 0.105, abs=1e-3)


def test_a_path_that_is_half_way_out_may_not_go_back_in(tmp_path):
    guard = CollisionChecker(load_text(tmp_path, CRANE + "floor: 0"))
    assert guard.first_contact_along([[-0.01, 0], [-0.004, 0]]) is None
    assert guard.first_contact_along([[-0.01, 0], [-0.004, 0], [-0.006, 0], [0.1, 0]]).index == 1


@pytest.mark.parametrize("shape", ["", ROD])
@pytest.mark.parametrize("depth", [0.003, 0.005, 0.02])
def test_a_tool_in_a_thin_plate_may_back_out_but_not_go_through(tmp_path, shape, depth):
    allowed = "allowed_contacts: [[wrist_3, plate]]\n"
    robot = Robot(load_text(tmp_path, PROBE + shape + allowed + plate(depth)))
    for start in noisy_starts(3):
        assert not is_accepted(robot, start, H, (0, 0, -0.12), (0.1, 0, -0.12))
        assert not is_accepted(robot, start, H, (0, 0, -0.12), (0.3, 0, -0.12))  # Out by the plate's edge.
        assert is_accepted(robot, start, H, (0, 0, 0.05), (0.1, 0, 0.05))
        assert is_accepted(robot, start, H, (0.05, 0, 0.05))
        assert is_accepted(robot, start, H, (0, 0, 0.002))


@pytest.mark.parametrize(
    ("length", "depth", "shape"), [(0.15, 0.08, ""), (0.04, 0.025, ""), (0.2, 0.12, ROD)]
)
def test_a_tool_more_than_half_through_a_plate_may_only_be_pulled_back(tmp_path, length, depth, shape):
    tool = PROBE.replace("0.2", str(length))
    robot = Robot(load_text(tmp_path, tool + shape + plate(0.2 - length + depth)))
    for start in noisy_starts(2):
        for further in (0.002, length - depth - 0.01):
            assert not is_accepted(robot, start, H, (0, 0, -further))
        assert not is_accepted(robot, start, H, (0, 0, 0.01), (0, 0, 0.005), (0, 0, 0.15))
        assert not is_accepted(robot, start, H, (0, 0, 0.15), (0, 0, depth - 0.002))
        assert not is_accepted(robot, start, H, (0.1, 0, 0.005))
        assert is_accepted(robot, start, H, (0, 0, 0.15))
        assert is_accepted(robot, start, H, (0, 0, 0.005))


@pytest.mark.parametrize("ends", ["from: [0, 0, 0], to: [0, 0, 0.2]", "from: [0, 0, 0.2], to: [0, 0, 0]"])
def test_the_way_back_is_towards_the_arm_whichever_way_a_capsule_is_written(tmp_path, ends):
    rod = f"extends: ur5e\ncapsules: [{{name: rod, link: tool0, {ends}, radius: 0.01}}]\n"
    robot = Robot(load_text(tmp_path, rod + plate(0.13)))
    assert not is_accepted(robot, H, H, (0, 0, -0.03))
    assert is_accepted(robot, H, H, (0, 0, 0.15))


@pytest.mark.parametrize("shape", ["", ROD])
@pytest.mark.parametrize(("width", "aside", "depth"), [(0.3, 0.148, 0.006), (0.01, 0, 0.008)])
def test_a_tool_near_an_edge_or_in_a_post_may_be_pulled_straight_out(tmp_path, shape, width, aside, depth):
    centre = [TIP[0], TIP[1] + aside, TIP[2] + depth - 0.05]
    block = f"boxes: [{{name: block, size: [{width}, {width}, 0.1], xyz: {centre}}}]"
    robot = Robot(load_text(tmp_path, PROBE + shape + block))
    for start in noisy_starts(2):
        assert is_accepted(robot, start, H, (0, 0, 0.1))
        assert not is_accepted(robot, start, H, (0, 0, -0.01))
        assert not is_accepted(robot, start, H, (0, -0.05, -0.02))


def test_a_tool_may_not_sink_sideways_into_a_block_while_it_is_pulled_back(tmp_path):
    block = f"boxes: [{{name: block, size: [0.3, 0.3, 0.1], xyz: {[TIP[0], TIP[1] + 0.148, TIP[2]]}}}]"
    robot = Robot(load_text(tmp_path, PROBE + block))
    assert not is_accepted(robot, H, H, (0, 0.02, 0.01))
    assert is_accepted(robot, H, H, (0, -0.02, 0))


def test_a_refusal_says_that_the_arm_starts_in_contact_and_what_to_do(tmp_path):
    robot = Robot(load_text(tmp_path, PROBE + plate(0.003)))
    T = robot.fk(H)
    for move in (move_l, move_j):
        with pytest.raises(PathError, match=r"starts in contact.* tool .* plate.*back straight out first"):
            move(robot, H, shifted(T, (0, 0, -0.01)), check_collisions=True)
    with pytest.raises(PathError, match="the move brings tool into collision with plate"):
        move_path(robot, H, [shifted(T, (0, 0, 0.05)), shifted(T, (0.05, 0, 0))], check_collisions=True)


def test_a_tool_is_stopped_by_a_sheet_thinner_than_the_resolution(tmp_path):
    robot = Robot(load_text(tmp_path, PROBE + plate(-0.05, thickness=0.0002)))
    with pytest.raises(PathError, match="tool into collision with plate") as refusal:
        move_l(robot, H, shifted(robot.fk(H), (0, 0, -0.1)), check_collisions=True)
    assert refusal.value.fraction == pytest.approx(0.5, abs=3e-3)


@pytest.mark.parametrize("surface", [f"{SUNKEN}floor: {TIP[2] + 0.003}", plate(0.003)])
def test_a_tool_in_contact_may_not_slide_or_stay(tmp_path, surface):
    robot = Robot(load_text(tmp_path, PROBE + surface))
    for start in noisy_starts(3):
        assert not is_accepted(robot, start, H, (0.1, 0, 0), (0.1, 0, 0.05))
        assert not is_accepted(robot, start, H, (0.1, 0, 0.004))
        for end in (H, H + np.eye(6)[5]):
            with pytest.raises(PathError, match="collision"):
                move_j(robot, start, end, check_collisions=True)
        move_j(robot, start, H - 0.3 * np.eye(6)[1], check_collisions=True)


@pytest.mark.parametrize("name", ["ur5e", "ur20"])
def test_noise_decides_nothing_for_a_tool_at_rest_on_the_floor(tmp_path, name):
    text = PROBE.replace("ur5e", name)
    height = Robot(load_text(tmp_path, text)).fk(H)[2, 3]
    robot = Robot(load_text(tmp_path, f"{text}{SUNKEN}floor: {height}"))
    for start in noisy_starts():
        for origin in (H, start):  # Targets that were taught, and targets relative to the measured start.
            assert is_accepted(robot, start, origin, (0.05, 0, 0))
            assert is_accepted(robot, start, origin, (0, 0, 0.05), (0.05, 0, 0))
            assert not is_accepted(robot, start, origin, (0, 0, -0.001))


def test_an_arm_that_meets_itself_may_unfold():
    robot = Robot.load("ur5e")
    guard, folded = CollisionChecker(robot.model), H + np.eye(6)[2] * np.pi / 2
    contact = guard.first_contact_along([H, folded])
    start = H + (contact.fraction + 0.005) * (folded - H)
    assert guard.first_contact(start) is not None
    assert guard.first_contact_along([start, H]) is None
    assert guard.first_contact_along([start, folded]).fraction == 0
    assert guard.first_contact_along([start, H, start, H]).index == 1
