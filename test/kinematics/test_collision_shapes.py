"""The shipped shapes of the UR arms, against the maker's meshes, and parts made of several capsules."""

import json
from dataclasses import replace
from itertools import combinations, product
from xml.etree import ElementTree

import numpy as np
import pytest
from robot_files import load_text, ur5e_reference, urdf_frames, urdf_origin
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from kin_ros import ModelError, Robot
from kin_ros.kinematics.collision import CollisionChecker
from kin_ros.model import load_model, to_urdf
from kin_ros.model.parts import Box

ARMS = ["ur3e", "ur5e", "ur5e_robodk", "ur10e", "ur16e", "ur20", "ur30"]
PARTS = [
    *("base", "shoulder", "upper_arm_housing", "upper_arm", "elbow"),
    *("forearm", "forearm_housing", "wrist_1", "wrist_2", "wrist_3"),
]
GRIPPER = """\
tool: {xyz: [0, 0, 0.15]}
capsules: [{name: gripper, link: tool0, from: [0, 0, 0.04], to: [0, 0, 0.11], radius: 0.04}]
"""
# A boom along x whose end is a fork, with prongs at y = ±0.1.
FORK = """\
convention: standard
joints: [{a: 1}]
capsules:
  - name: fork
    link: tool0
    pieces:
      - {from: [0, 0.1, 0], to: [0.2, 0.1, 0], radius: 0.01}
      - {from: [0, -0.1, 0], to: [0.2, -0.1, 0], radius: 0.02}
"""
STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


@pytest.fixture(scope="module")
def meshes():
    """The (k, 3, 3) triangles of each link of the UR5e, in the link's frame."""
    triangles = {}
    for link in ElementTree.parse(ur5e_reference("ur5e.urdf")).findall("link[collision]"):
        path = ur5e_reference(link.find("collision//mesh").get("filename").removeprefix("package://"))
        T = urdf_origin(link.find("collision"))
        corners = np.frombuffer(path.read_bytes(), STL_FACET, offset=84)["corners"]
        triangles[link.get("name")] = corners @ T[:3, :3].T + T[:3, 3]
    assert len(triangles) == 7
    return triangles


def distances_to_capsule(points, capsule):
    along = capsule.end - capsule.start
    share = np.clip((points - capsule.start) @ along / max(along @ along, 1e-18), 0, 1)
    return np.linalg.norm(points - capsule.start - share[:, None] * along, axis=1) - capsule.radius


def with_small_box(model, point):
    T = np.eye(4)
    T[:3, 3] = point
    return replace(model, boxes=(Box("speck", T, np.full(3, 0.004)),))


@pytest.mark.parametrize("name", ["ur5e", "ur5e_robodk"])
def test_every_mesh_vertex_and_face_lies_inside_the_shapes(meshes, name):
    model = load_model(name)
    weights = np.vstack((np.eye(3), np.random.default_rng(1).dirichlet([0.5] * 3, 30)))
    for link, triangles in meshes.items():
        points = (weights @ triangles).reshape(-1, 3)
        distances = [distances_to_capsule(points, c) for c in model.capsules if c.link == link]
        assert np.min(distances, axis=0).max() < 0, link


def test_the_shapes_have_at_most_15_mm_to_spare(meshes):
    # The meshes are convex, so their distance from a convex shape is the widest gap of the support functions.
    directions = np.random.default_rng(2).normal(size=(3, 4000))
    directions /= np.linalg.norm(directions, axis=0)
    reach = {
        link: (np.unique(t.reshape(-1, 3), axis=0) @ directions).max(axis=0) for link, t in meshes.items()
    }
    for c in load_model("ur5e").capsules:
        assert (np.maximum(c.start @ directions, c.end @ directions) + c.radius - reach[c.link]).max() < 0.015


@pytest.mark.parametrize("name", ["ur5e", "ur5e_robodk"])
def test_a_small_box_on_the_real_surface_is_found(meshes, name):
    model, random = load_model(name), np.random.default_rng(3)
    frames = urdf_frames(ur5e_reference("ur5e.urdf").read_text(), [j.name for j in model.joints], model.home)
    for link in model.links[1:]:
        T = np.linalg.solve(frames["base"], frames[link])
        for vertex in random.choice(meshes[link].reshape(-1, 3), 6):
            guard = CollisionChecker(with_small_box(model, T[:3, :3] @ vertex + T[:3, 3]))
            assert guard.first_contact(model.home).parts[1] == "speck"


def test_no_collision_of_the_meshes_is_missed(meshes):
    model, urdf = load_model("ur5e"), ur5e_reference("ur5e.urdf").read_text()
    guard, hits = CollisionChecker(model), 0
    hulls = {link: ConvexHull(triangles.reshape(-1, 3)) for link, triangles in meshes.items()}
    pairs = [(a, b) for (i, a), (j, b) in combinations(enumerate(model.links), 2) if j - i > 1]

    def meet(frames, a, b):
        T = np.linalg.solve(frames[a], frames[b])
        points = hulls[b].points[hulls[b].vertices] @ T[:3, :3].T + T[:3, 3]
        if (points.min(axis=0) > hulls[a].max_bound).any() or (points.max(axis=0) < hulls[a].min_bound).any():
            return False
        planes = np.vstack((hulls[a].equations @ T, hulls[b].equations))
        return linprog(np.zeros(3), planes[:, :3], -planes[:, 3], bounds=(None, None)).success

    for q in np.random.default_rng(4).uniform(-np.pi, np.pi, (60, 6)):
        frames = urdf_frames(urdf, [joint.name for joint in model.joints], q)
        if any(meet(frames, a, b) for a, b in pairs):
            hits += 1
            assert guard.first_contact(q) is not None
    assert hits > 5


def test_a_small_box_on_the_rim_of_each_drawn_joint_housing_is_found():
    model = load_model("ur5e")
    frames = urdf_frames(to_urdf(model), [joint.name for joint in model.joints], model.home)
    rims = [("shoulder_link", 0.055, 0, 0.057), ("upper_arm_link", 0.055, 0, 0.195)]
    rims += [("upper_arm_link", -0.48, 0, 0.195), ("wrist_1_link", 0.036, 0.044, 0), ("tool0", 0.03, 0, 0)]
    for link, *point in rims:
        in_base = np.linalg.solve(frames["base"], frames[link]) @ [*point, 1]
        assert CollisionChecker(with_small_box(model, in_base[:3])).first_contact(model.home), link


@pytest.mark.parametrize("extra", ["", GRIPPER])
@pytest.mark.parametrize("name", ARMS)
def test_ordinary_poses_are_clear(tmp_path, name, extra):
    robot = Robot(load_text(tmp_path, f"extends: {name}\nfloor: 0\n{extra}"))
    guard, T = CollisionChecker(robot.model), robot.fk(robot.home)
    upright = np.radians([0, -90, 0, -90, 0, 0])
    path = [upright, robot.home, robot.home + np.array([2 * np.pi, 0, 0, 0, 0, 2 * np.pi]), robot.home]
    x, y, z = T[:3, 3]
    for out, height in product((0.8, 1.0, 1.2), (z, z / 2, 0.02)):  # The tool points down, over a table.
        T[:3, 3] = out * x, y, height
        assert guard.first_contact(robot.ik(T, seed=robot.home)) is None
    for wrist_1, wrist_2 in product((-180, -135, -90), (-135, -90, -45, 0, 45, 90)):
        assert guard.first_contact(np.radians([0, -90, 90, wrist_1, wrist_2, 0])) is None
    assert guard.first_contact_along(path) is None


def test_every_piece_of_a_part_is_checked_and_nothing_between_them(tmp_path):
    model = load_text(tmp_path, FORK)
    for y, expected in ((0.1, -0.012), (-0.1, -0.022), (0.0, 0.078), (0.15, 0.038)):
        guard = CollisionChecker(with_small_box(model, (1.1, y, 0)))
        assert guard.clearance([0.0])[0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("name", ARMS)
def test_naming_a_part_allows_all_of_its_pieces(tmp_path, name):
    cell = f"extends: {name}\nboxes: [{{name: room, size: [5, 5, 5], xyz: [0, 0, 0]}}]\nallowed_contacts: "
    model = load_text(tmp_path, cell + json.dumps([[part, "room"] for part in PARTS]))
    assert list(dict.fromkeys(capsule.name for capsule in model.capsules)) == PARTS
    assert CollisionChecker(model.prefixed("a_")).first_contact(model.home) is None
    for left_out in PARTS[1:]:
        allowed = tuple(pair for pair in model.allowed_contacts if pair != (left_out, "room"))
        contact = CollisionChecker(replace(model, allowed_contacts=allowed)).first_contact(model.home)
        assert contact.parts == (left_out, "room")


def test_a_part_that_an_extending_file_changes_is_the_capsule_that_it_describes(tmp_path):
    def forearm(change):
        model = load_text(tmp_path, f"extends: ur5e\ncapsules: [{{name: forearm, {change}}}]")
        return [(*c.start, *c.end, c.radius) for c in model.capsules if c.name == "forearm"]

    shipped = forearm("")
    assert len(shipped) > 1
    assert forearm("radius: 0.03") == [(0, 0, 0.007, -0.392, 0, 0.007, 0.03)]
    assert forearm("to: [-0.3, 0, 0]") == [(0, 0, 0.007, -0.3, 0, 0, 0.04)]
    assert forearm("radius: 0.045") == [(0, 0, 0.007, -0.392, 0, 0.007, 0.045), *shipped]
    assert forearm("pieces: [{from: [0, 0, 0], to: [1, 0, 0], radius: 0.1}]") == [(0, 0, 0, 1, 0, 0, 0.1)]


def test_parts_that_never_meet_are_checked_again_once_either_is_changed(tmp_path):
    hanging = np.radians([0, 90, 0, 0, 0, 0])  # The upper arm passes the base.
    assert CollisionChecker(load_model("ur10e")).first_contact(hanging) is None
    for part, radius in (("upper_arm", 0.09), ("base", 0.11)):
        model = load_text(tmp_path, f"extends: ur10e\ncapsules: [{{name: {part}, radius: {radius}}}]")
        assert ("upper_arm", "base") not in model.allowed_contacts
        assert CollisionChecker(model).first_contact(hanging).parts[1] == "base"
    with pytest.raises(ModelError, match="no capsule 'bse'; did you mean 'base'"):
        load_text(tmp_path, "extends: ur5e\ncapsules: [{name: forearm, never_meets: [bse]}]")


@pytest.mark.parametrize(
    ("pieces", "cause"),
    [
        ("[]", "takes 1 to 48 capsules, got 0"),
        ("[{from: [0, 0, 0], to: [0, 0, 1]}]", "'radius' is missing"),
        ("[{name: prong}]", "unknown key 'name'"),
    ],
)
def test_wrong_pieces_are_refused_with_their_line(tmp_path, pieces, cause):
    with pytest.raises(ModelError, match=f"line 2: .*{cause}"):
        load_text(tmp_path, f"extends: ur5e\ncapsules: [{{name: forearm, pieces: {pieces}}}]")
