"""The shipped robots and their URDF."""

import json
import math
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose
from robot_files import ROOT, load_text, ur5e_reference, urdf_frames, urdf_origin

from kin_ros import Robot
from kin_ros.model import link_visuals, load_model, shipped_robots, to_urdf

SIXTEEN = json.loads((ROOT / "test/data/sixteen_arms.json").read_text())


def frames_of(model, q):
    return urdf_frames(to_urdf(model), [joint.name for joint in model.joints], q)


def tree(urdf):
    return {
        (
            joint.get("name"),
            joint.get("type"),
            joint.find("parent").get("link"),
            joint.find("child").get("link"),
        )
        for joint in ElementTree.fromstring(urdf).findall("joint")
    }


@pytest.mark.parametrize(("name", "tolerance"), [("ur5e", 1e-8), ("ur5e_robodk", 5e-5 + 1e-8)])
def test_every_frame_and_joint_of_the_ur5e_is_universal_robots_own(name, tolerance):
    official, model = ur5e_reference("ur5e.urdf").read_text(), load_model(name)
    assert tree(to_urdf(model)) == tree(official) | {("tool0-tcp", "fixed", "tool0", "tcp")}
    for q in np.random.default_rng(6).uniform(-math.pi, math.pi, (10, 6)):
        ours = frames_of(model, q)
        for link, T in urdf_frames(official, [joint.name for joint in model.joints], q).items():
            assert_allclose(ours[link], T, rtol=0, atol=tolerance, err_msg=link)


@pytest.mark.parametrize(
    ("name", "d1", "a2", "a3", "d4", "d5", "d6", "speeds"),
    [
        ("ur3e", 0.15185, -0.24355, -0.2132, 0.13105, 0.08535, 0.0921, [180] * 3 + [360] * 3),
        ("ur5e", 0.1625, -0.425, -0.3922, 0.1333, 0.0997, 0.0996, [180] * 6),
        ("ur10e", 0.1807, -0.6127, -0.57155, 0.17415, 0.11985, 0.11655, [120] * 2 + [180] * 4),
        ("ur16e", 0.1807, -0.4784, -0.36, 0.17415, 0.11985, 0.11655, [120] * 2 + [180] * 4),
        ("ur20", 0.2363, -0.862, -0.7287, 0.201, 0.1593, 0.1543, [120, 120, 150, 210, 210, 210]),
        ("ur30", 0.2363, -0.637, -0.5037, 0.201, 0.1593, 0.1543, [120, 120, 150, 210, 210, 210]),
    ],
)
def test_the_ur_family_has_its_published_dimensions_and_speeds(name, d1, a2, a3, d4, d5, d6, speeds):
    model = load_model(name)
    assert_allclose(frames_of(model, np.zeros(6))["tool0"][:3, 3], [-a2 - a3, d4 + d6, d1 - d5], atol=1e-12)
    assert_allclose(np.degrees([joint.max_velocity for joint in model.joints]), speeds)
    assert math.isinf(model.joints[5].upper) == (name == "ur3e")


@pytest.mark.parametrize(("name", "kind"), [("scara", "RS"), *((f"arm_{k.lower()}", k) for k in SIXTEEN)])
def test_the_sixteen_arms_give_their_reference_poses_within_their_limits(name, kind):
    model = load_model(name)
    for case in SIXTEEN[kind]["cases"]:
        assert_allclose(frames_of(model, case["q"])["tcp"], case["pose"], rtol=0, atol=1e-11)
        assert all(joint.lower <= q <= joint.upper for joint, q in zip(model.joints, case["q"], strict=True))


@pytest.mark.parametrize("name", shipped_robots())
def test_a_shipped_robot_is_ready_to_move_from_a_regular_home(name):
    robot = Robot.load(name)
    assert robot.name == name
    assert robot.model.states_motion_limits
    assert np.linalg.svd(robot.jacobian(robot.home), compute_uv=False).min() > 0.05


@pytest.mark.skipif(not shutil.which("check_urdf"), reason="needs check_urdf, from liburdfdom-tools")
@pytest.mark.parametrize("name", shipped_robots())
def test_check_urdf_accepts_it(name, tmp_path):
    for prefix in ("", "left_"):
        (tmp_path / "arm.urdf").write_text(to_urdf(load_model(name), prefix))
        run = subprocess.run(
            ["check_urdf", tmp_path / "arm.urdf"], capture_output=True, text=True, check=False
        )
        assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.parametrize("name", ["ur5e", "puma560"])
def test_the_shipped_urdf_is_current(name):
    remake = f"kin_ros urdf --robot {name} > urdf/{name}.urdf"
    assert (ROOT / "urdf" / f"{name}.urdf").read_text() == to_urdf(load_model(name)), remake


@pytest.mark.parametrize("name", ["ur5e", "scara"])
def test_a_prefix_renames_everything_but_world(name):
    def prefixed(text):
        return text if text == "world" else "a_" + text

    model = load_model(name)
    plain, renamed = tree(to_urdf(model)), tree(to_urdf(model, "a_"))
    assert {edge[2:] for edge in renamed} == {tuple(map(prefixed, edge[2:])) for edge in plain}
    assert all(edge[0].startswith("a_") for edge in renamed)
    assert set(link_visuals(model.prefixed("a_"))) == set(map(prefixed, link_visuals(model)))


def test_names_stay_text(tmp_path):
    text = "name: '<b>\"&--'\nconvention: standard\njoints: [{name: 045, link: no, a: 1}, {name: a<b}]"
    robot = ElementTree.fromstring(to_urdf(load_text(tmp_path, text)))
    assert robot.get("name") == '<b>"&--'
    assert [joint.get("name") for joint in robot.findall("joint")[:2]] == ["045", "a<b"]
    assert robot.find("joint/child").get("link") == "no"


def covered(urdf, frames, points):
    """Return which of the points lie inside some primitive of the URDF."""
    inside = np.zeros(len(points), dtype=bool)
    for link in ElementTree.fromstring(urdf).findall("link"):
        for visual in link.findall("visual"):
            T, (shape,) = frames[link.get("name")] @ urdf_origin(visual), visual.find("geometry")
            local = np.abs((points - T[:3, 3]) @ T[:3, :3]) - 1e-5
            if shape.tag == "box":
                inside |= (2 * local <= np.array(shape.get("size").split(), dtype=float)).all(axis=1)
            else:
                radial = local[:, :2] if shape.tag == "cylinder" else local
                short = 2 * local[:, 2] <= float(shape.get("length", "inf"))
                inside |= short & (np.linalg.norm(radial, axis=1) <= float(shape.get("radius")))
    return inside


@pytest.mark.parametrize("kind", SIXTEEN)
def test_generated_looks_leave_no_gap_along_any_axis_or_slide(kind):
    model = load_model(f"arm_{kind.lower()}", tool=[0.02, 0, 0.1])
    for q in (model.home, [j.lower for j in model.joints], [j.upper for j in model.joints]):
        frames = frames_of(model, q)
        corners = [frames["base"][:3, 3]]
        for before, link, row in zip(model.links, model.links[1:], SIXTEEN[kind]["joints"], strict=False):
            corners += [frames[before][:3, 3] + row["a"] * frames[before][:3, 0], frames[link][:3, 3]]
        corners = np.array([*corners, frames["tcp"][:3, 3]])
        points = np.linspace(corners[:-1], corners[1:], 20).reshape(-1, 3)
        assert covered(to_urdf(model), frames, points).all()
