"""What the keys of a robot file mean, and files as people save them."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from robot_files import ROOT, load_text, scipy_pose, urdf_frames

from kin_ros.errors import InvalidInputError, ModelError
from kin_ros.model import load_model, to_urdf

CLEAN = """\
# An arm
name: arm
convention: modified
units: {length: mm, angle: deg}
joints:
  - {name: j1, type: revolute, a: 45, alpha: 90, d: 0.01, theta: -135, limits: [-160, 160], max_velocity: 80}
  - name: j2
    type: prismatic
    a: 400
    limits: [0, 500]
home: [10, 20]
"""
ACCENTED = CLEAN.replace("# An arm", "# Größe – µ…")
INDENTED = "".join(f"      {line}\n" for line in CLEAN.splitlines())


def test_a_frozen_file_with_every_key_of_format_1_keeps_its_meaning():
    model = load_model(ROOT / "test/data/format_1.yaml")
    assert (model.name, model.root_frame, model.base_frame) == ("every_key", "world", "table")
    assert model.links == ("foot", "column", "carriage", "link_3")
    assert [
        (j.name, j.prismatic, j.lower, j.upper, j.max_velocity, j.max_acceleration) for j in model.joints
    ] == [
        ("turn", False, -3, 3, 1.5, 4),
        ("lift", True, 0, 0.4, 0.1, 0.75),
        ("joint_3", False, -math.inf, math.inf, 1, 2),
    ]
    assert not model.states_motion_limits
    assert_allclose(model.home, [math.pi / 2, 0.2, -math.pi / 4])
    assert_allclose(model.tool_limits, [0.1, 0.5, math.pi / 4, math.pi / 2])

    frames = urdf_frames(to_urdf(model), ["turn", "lift", "joint_3"], model.home)
    assert_allclose(frames["tip"], scipy_pose((-0.01, 0.28, 1.06), (0, 0, math.pi / 4)), atol=1e-12)
    assert_allclose(frames["column"], scipy_pose((-0.01, -0.02, 0.93), (0, 0, -math.pi / 2)), atol=1e-12)
    assert_allclose(frames["camera"], frames["mount"] @ scipy_pose((0.04, 0, 0)), atol=1e-12)
    assert 'name="table_joint"' in to_urdf(model)

    (boom,), (shelf,) = model.capsules, model.boxes
    assert (boom.name, boom.link, boom.radius, boom.end.tolist()) == ("boom", "carriage", 0.03, [0.3, 0, 0])
    assert_allclose(shelf.T_base_box, scipy_pose((-1, 0, 0.1)), atol=1e-12)
    assert shelf.size.tolist() == [0.1, 0.2, 0.3]
    assert (model.floor, model.allowed_contacts) == (-0.005, (("boom", "shelf"),))
    assert model.looks.radius == 0.04
    assert [(s.link, s.shape, s.size, s.color) for s in model.looks.shapes] == [
        ("mount", "cylinder", (0.01, 0.05), (1, 0, 0, 128 / 255)),
        ("camera", "box", (0.02, 0.03, 0.04), (0, 0, 1, 0.5)),
        ("tip", "sphere", (0.005,), (0.5, 0.5, 0.5, 1)),
    ]


@pytest.mark.parametrize("convention", ["standard", "modified"])
def test_a_random_table_gives_the_product_of_its_elementary_transforms(tmp_path, convention):
    rng = np.random.default_rng(4)
    rows, q = rng.uniform(-1, 1, (5, 5)).tolist(), rng.uniform(-1, 1, 5)
    text = f"convention: {convention}\nbase: {{xyz: [1, 2, 3], rpy: [0.1, 0.2, 0.3]}}\njoints:\n"
    expected = scipy_pose((1, 2, 3), (0.1, 0.2, 0.3))
    for index, (a, alpha, d, theta, turn) in enumerate(rows):
        slides = index % 2
        text += (
            f"- {{type: {'RP'[slides]}, a: {a}, alpha: {alpha}, d: {d}, theta: {theta}, link_turn: {turn}}}\n"
        )
        about_x = scipy_pose((a, 0, 0), (alpha, 0, 0))
        about_z = scipy_pose((0, 0, d + slides * q[index]), (0, 0, theta + (1 - slides) * q[index]))
        expected = expected @ (about_z @ about_x if convention == "standard" else about_x @ about_z)
    model = load_text(tmp_path, text)
    frames = urdf_frames(to_urdf(model), [joint.name for joint in model.joints], q)
    assert_allclose(frames["tcp"], expected, rtol=0, atol=1e-12)


SAVED = {
    **{code: ACCENTED.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")},
    "cp1252": ACCENTED.replace("alpha: 90", "alpha: 90°").encode("cp1252"),
    "shift-jis": CLEAN.replace("An arm", "ロボットの表").encode("cp932"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "document marks": f"---\n{CLEAN}...\n---\n",
    "letter case": CLEAN.upper().replace("ARM", "arm").replace("J1", "j1").replace("J2", "j2"),
    "ros__parameters": f"/**:\n  ros__parameters:\n      use_sim_time: true\n{INDENTED}",
    "among other nodes": f"x:\n  ros__parameters: {{y: 1}}\nns:\n  arm:\n    ros__parameters:\n{INDENTED}",
    "joints by name": CLEAN.replace("- {name: j1, ", "j1: {").replace("- name: j2", "j2:"),
    "merge key": CLEAN.replace("type: prismatic", "<<: {type: prismatic, a: 1000}"),
}
TYPED = [
    ("mm, angle: deg", "Millimetres, angle: degrees"),
    ("max_velocity", "Max-Velocity"),
    ("max_velocity: 80", "max_velocity: 80 deg/s"),
    ("a: 45", "a: 045"),
    ("a: 45", "a: '45'"),
    ("a: 45", "a: “45”"),
    ("a: 45", "a: 4.5 cm"),
    ("a: 45", "a: 050 - 5"),
    ("d: 0.01", "d: 1e-02"),
    ("d: 0.01", "d: 1E-05 m"),
    ("-135", "\u2212135"),
    ("-135", "-3*pi/4"),
    ("-135", "-(3π)/4"),
    ("90", "90°"),
    ("90", "PI / 2"),
    ("90", "!degrees 90"),
    ("90", "!radians 1.5707963267948966"),
    ("[-160, 160]", "[-160,160]"),
]


@pytest.mark.parametrize(
    "text", [*SAVED.values(), *(CLEAN.replace(*t) for t in TYPED)], ids=[*SAVED, *map(str, TYPED)]
)
def test_a_file_as_people_save_it_gives_the_same_robot(tmp_path, text):
    assert text != CLEAN
    model, clean = load_text(tmp_path, text), load_text(tmp_path, CLEAN)
    assert to_urdf(model) == to_urdf(clean)
    assert_allclose(model.dh.rows, [(0.045, math.pi / 2, 1e-5, -0.75 * math.pi), (0.4, 0, 0, 0)], rtol=1e-15)
    assert_allclose(model.home, [math.radians(10), 0.02])


def test_a_unit_on_a_number_overrides_the_files_and_its_plausibility_check(tmp_path):
    text = "convention: standard\njoints: [{type: prismatic, alpha: !degrees 90, limits: [1, 30 m]}]"
    model = load_text(tmp_path, text)
    assert (model.dh.rows[0].alpha, model.joints[0].upper, model.home[0]) == (math.pi / 2, 30, 1)


def test_an_extending_file_adds_to_a_shipped_robot_in_its_own_units(tmp_path):
    model = load_text(
        tmp_path,
        "extends: puma560\njoints: [{name: joint_1, limits: [-1, 1]}]\n"
        "capsules: [{name: gripper, link: tool0, from: [0, 0, 0.1], to: [0, 0, 0.2], radius: 0.03}]",
    )
    puma = load_model("PUMA560")
    assert (model.name, model.joints[0].upper, model.dh) == ("arm", 1, puma.dh)
    assert model.joints[0].max_velocity == puma.joints[0].max_velocity
    assert [c.name for c in model.capsules] == [*(c.name for c in puma.capsules), "gripper"]


def test_the_base_frame_may_be_called_base_link(tmp_path):
    model = load_text(tmp_path, CLEAN + "base_frame: base_link")
    assert (model.root_frame, model.root_link) == ("base_link", "link_0")


def test_a_mounted_ur_keeps_its_own_frames_on_the_arm(tmp_path):
    model = load_text(tmp_path, "extends: ur5e\nbase: {xyz: [1, 0, 0.5]}")
    assert_allclose(model.locate("base_link")[1], scipy_pose((1, 0, 0.5), (0, 0, math.pi)), atol=1e-15)
    with pytest.raises(InvalidInputError, match="did you mean 'flange'"):
        model.locate("flang")


@pytest.mark.parametrize("tool", [[0, 0, 0.2, 0.1, 0.2, 0.3], scipy_pose((0, 0, 0.2), (0.1, 0.2, 0.3))])
def test_a_tool_replaces_the_files_and_leaves_tool0(tool):
    path = ROOT / "test/data/format_1.yaml"
    model = load_model(path, tool=tool)
    assert_allclose(model.locate("mount")[1], load_model(path).locate("mount")[1])
    expected = model.locate("mount")[1] @ scipy_pose((0, 0, 0.2), (0.1, 0.2, 0.3))
    assert_allclose(model.locate("tip")[1], expected, atol=1e-15)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        (("ur5",), ModelError, "did you mean 'ur5e'"),
        (("",), ModelError, "choose from arm_cc"),
        (("missing/arm.yaml",), ModelError, "missing/arm.yaml: no such robot file"),
        ((ROOT / "config",), ModelError, "cannot be read"),
        (("ur5e", "missing.yaml"), ModelError, "missing.yaml: cannot be read"),
        ((None,), InvalidInputError, "a name or a path"),
        (("ur5e", None, [0, 0]), InvalidInputError, "x y z roll pitch yaw"),
        (("ur5e", None, [0, 0, 150]), InvalidInputError, "millimetres"),
        (("ur5e", None, [0, 0, 0, 0, 90, 0]), InvalidInputError, "degrees"),
    ],
)
def test_bad_arguments_are_refused(arguments, error, cause):
    with pytest.raises(error, match=cause):
        load_model(*arguments)
