"""fk, ik, plan, check and urdf, and how the command line fails."""

import csv
import importlib.metadata
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kin_ros
from kin_ros import cli

HOME_XYZ = [-0.4919, -0.1333, 0.4879]
SLIDER_ARM = """\
format: 1
name: slider
convention: standard
joints:
  - {name: turn, a: 0.3, limits: [-3, 3]}
  - {name: lift, type: prismatic, limits: [0, 0.5]}
"""


def typed(values):
    return " ".join(repr(float(value)) for value in values)


def test_fk_prints_the_reference_pose_in_every_form(call):
    pose = call("fk --deg 0 -90 -90 0 90 0 --json").json
    R = np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])
    assert pose["xyz"] == pytest.approx([0.4918, -0.1333, 0.6872])
    assert np.array(pose["matrix"])[:3, :3] == pytest.approx(R)
    assert Rotation.from_euler("xyz", pose["rpy"], degrees=True).as_matrix() == pytest.approx(R)
    assert Rotation.from_quat(pose["quat"]).as_matrix() == pytest.approx(R)
    assert Rotation.from_rotvec(np.radians(pose["rotvec"])).as_matrix() == pytest.approx(R)
    assert "0.491800  -0.133300   0.687200" in call("fk --deg 0 -90 -90 0 90 0").out


@pytest.mark.parametrize(
    "line",
    [
        "fk --json 0 -pi/2 pi/2 -pi/2 -pi/2 -0",
        "fk --json --deg -1e-12 -9e1 90 -90. -.9e2 0",
        "fk [0, -90, 90, -90, −90, 0] --deg --json",
        "--deg --robot ur5e fk 0 -90 90 --json -90 -90 0",
    ],
)
def test_numbers_can_be_typed_as_people_have_them(call, line):
    assert call(line).json["xyz"] == pytest.approx(HOME_XYZ)


def test_degrees_leave_a_slider_in_metres(call, tmp_path):
    (tmp_path / "arm.yaml").write_text(SLIDER_ARM)
    assert call("fk --robot arm.yaml --deg 90 0.2 --json").json["xyz"] == pytest.approx([0, 0.3, 0.2])
    (solution,) = call("ik --robot arm.yaml --deg --xyz 0 0.3 0.2 --json").json["solutions"]
    assert solution["positions"] == pytest.approx([90, 0.2])


def test_the_tool_option_moves_the_tool_frame(call):
    xyz = call("fk --deg 0 -90 90 -90 -90 0 --tool 0 0 0.1 --json").json["xyz"]
    assert xyz == pytest.approx(np.subtract(HOME_XYZ, [0, 0, 0.1]))


def test_fk_points_out_values_that_look_like_degrees(call):
    assert "--deg" in call("fk 0 -90 90 0 0 0").err


@pytest.mark.parametrize("form", ["rpy", "quat", "rotvec"])
@pytest.mark.parametrize("unit", ["", "--deg"])
def test_ik_takes_back_what_fk_prints(call, form, unit):
    q = np.array([0.3, -1.2, 1.1, -0.7, 0.9, 0.4]) * (np.degrees(1) if unit else 1)
    pose = call(f"fk {unit} {typed(q)} --json").json
    found = call(
        f"ik {unit} --xyz {typed(pose['xyz'])} --{form} {typed(pose[form])} --seed {typed(q)} --json"
    )
    assert len(found.json["solutions"]) == 8
    assert found.json["solutions"][0]["positions"] == pytest.approx(q)


def test_ik_marks_exactly_the_values_past_a_limit(call):
    rows = call("ik --robot puma560 --xyz 0.5 0.2 0.1 --rpy 3 0.2 0.3").out.splitlines()[2:]
    limits = kin_ros.Robot.load("puma560").limits
    assert len({tuple(row.split()[:3]) for row in rows}) == len(rows) == 8
    assert "!" not in rows[0] and "!" in rows[-1]
    for row in rows:
        for cell, (lower, upper) in zip(row.split()[3:9], limits):
            assert cell.endswith("!") != (lower <= float(cell.rstrip("!")) <= upper)
            assert cell.endswith("!") != ((float(cell.rstrip("!")) - lower) % (2 * np.pi) <= upper - lower)


def test_ik_fails_but_shows_the_branches_when_all_are_past_a_limit(call):
    pose = call("fk --robot puma560 0 0 0 0 2.6 0 --json").json
    line = f"ik --robot puma560 --xyz {typed(pose['xyz'])} --quat {typed(pose['quat'])}"
    refused = call(line, status=1)
    assert "0 within the limits" in refused.out and "joint_" in refused.err
    assert len(call(f"{line} --ignore-limits --json").json["solutions"]) == 8


def test_plan_writes_a_line_as_csv_and_json(call, tmp_path):
    line = "plan --linear --xyz 0 0 -0.2 --relative base --speed 0.05 --acceleration 0.5"
    assert "4.100 s" in call(f"{line} -o line.csv -o line.json").out
    rows = np.loadtxt(tmp_path / "line.csv", delimiter=",", skiprows=1)
    assert rows[:, 0] == pytest.approx(np.arange(411) * 0.01)
    assert rows[-1, 1:7] == pytest.approx([0, -1.446026, 1.971381, -2.096151, -np.pi / 2, 0], abs=1e-6)
    assert np.abs(rows[:, -3:-1] - HOME_XYZ[:2]).max() < 1e-4
    assert np.abs(np.gradient(rows[:, 3], 0.01) - rows[:, 9]).max() < 0.01
    points = json.loads((tmp_path / "line.json").read_text())
    assert points == call(f"{line} --json").json
    assert points["positions"][-1] == pytest.approx(rows[-1, 1:7], abs=1e-8)


def test_a_line_to_a_position_keeps_the_orientation(call):
    end = call("plan --linear --xyz -0.4 0.1 0.3 --json").json["positions"][-1]
    robot = kin_ros.Robot.load("ur5e")
    assert robot.fk(end)[:3, 3] == pytest.approx([-0.4, 0.1, 0.3])
    assert robot.fk(end)[:3, :3] == pytest.approx(robot.fk(robot.home)[:3, :3], abs=1e-8)


def test_angular_speed_follows_the_degrees_option(call):
    line = "plan --linear --deg --relative tool --xyz 0 0 0 --rpy 0 0 30 --angular-speed 10"
    assert call(f"{line} --angular-acceleration 20 --json").json["duration"] == pytest.approx(3.5)


def test_a_move_of_no_length_can_be_written(call, tmp_path):
    call("plan --home -o still.csv")
    assert len((tmp_path / "still.csv").read_text().splitlines()) == 2


def test_names_stay_text_in_csv(call, tmp_path):
    (tmp_path / "arm.yaml").write_text(SLIDER_ARM.replace("turn", """'=SUM(1,2)"'"""))
    call("plan --robot arm.yaml 1 0.1 -o move.csv")
    with (tmp_path / "move.csv").open(newline="") as file:
        headings, *rows = csv.reader(file)
    assert headings[1:3] == ['position =SUM(1,2)" (rad)', "position lift (m)"]
    assert {len(row) for row in rows} == {len(headings)}


@pytest.mark.parametrize("line", ["plan 1 -1 1 -1 -1 0 -o picture.png", "check scara --plot picture.png"])
def test_pictures_are_written(call, tmp_path, line):
    pytest.importorskip("matplotlib")
    call(line)
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_check_shows_the_table_as_typed_with_solver_and_reach(call):
    report = call("check puma560").out
    assert "joint_3 revolute 431.8 0 149.09 0 -225 45" in " ".join(report.split())
    assert kin_ros.Robot.load("puma560").solver in report
    stretched = np.hypot(0.4318 + np.hypot(0.0203, 0.43307), 0.14909)
    assert call("check puma560 --json").json["reach"]["radius"] == pytest.approx(stretched, abs=0.005)


def test_check_accepts_every_listed_robot_without_a_warning(call):
    names = call("check --list").out.split()
    assert {"ur5e", "puma560", "scara"} <= set(names)
    assert [name for name in names if call(f"check {name} --json").json["warnings"]] == []


def test_check_names_the_fault_in_a_file(call, tmp_path):
    (tmp_path / "arm.yaml").write_text(SLIDER_ARM.replace("limits: [0,", "limts: [0,"))
    assert all(word in call("check arm.yaml", status=1).err for word in ("arm.yaml", "limts", "'limits'"))


def test_urdf_goes_to_standard_output(call):
    robot = ElementTree.fromstring(call("urdf --tf-prefix left_").out)
    assert {"left_base_link", "left_tool0"} <= {link.get("name") for link in robot.iter("link")}


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("movej 0", 2, "'move-j'"),
        ("--deg", 2, "name a command"),
        ("fk --degs 0", 2, "'--deg'"),
        ("fk -deg 0", 2, "'--deg'"),
        ("fk 0,0,0,0,0,0", 2, "spaces"),
        ("fk '0 -1 0 0 0 0'", 2, "spaces"),
        ("urdf puma560", 2, "--robot puma560"),
        ("ik --xyz 0 -200 300", 1, "millimetres"),
        ("plan --linear --xyz 0 0 0.1 --relative tol", 2, "did you mean 'tool'"),
        ("plan --home --velocity-scale 2", 1, "--velocity-scale must"),
        ("plan --robot planar_rr --linear --xyz 0.3 0.2 0", 1, "--position-only"),
        ("fk", 2, "6 joint values"),
        ("fk 0,5 0 0 0 0 0", 2, "comma"),
        ("fk 90deg 0 0 0 0 0", 2, "unit"),
        ("fk --deg pi/2 0 0 0 0 0", 2, "radians"),
        ("fk nan 0 0 0 0 0", 2, "NaN"),
        ("fk --tool 0 0 0.1 0 0 0 0 0 0", 2, "joint values go before"),
        ("fk 0 0", 1, "6 joints"),
        ("fk --robot puma56 0", 1, "'puma560'"),
        ("ik --rpy 0 0 0", 2, "--xyz"),
        ("ik --xyz 0.4 0 0.3 --rpy 180 0 0", 2, "--deg"),
        ("ik --xyz 0.4 0 0.3 --rpy 0 0 0 --quat 0 0 0 1", 2, "one of them"),
        ("ik --xyz 0.4 0 0.3 --quat 0 0 0 0", 1, "quaternion"),
        ("ik --xyz 2 0 0.5", 1, "out of reach"),
        ("plan", 2, "one target"),
        ("plan --home --xyz 0.4 0 0.3", 2, "one target"),
        ("plan --home --speed 0.1", 2, "--linear"),
        ("plan --linear 0 0 0 0 0 0 --relative base", 2, "--xyz"),
        ("plan --home -o move.doc", 2, ".csv"),
        ("plan --home -o nowhere/move.csv", 1, "no folder"),
        ("plan --home -o move.csv --period 0", 1, "--period"),
        ("plan --home --profile qubic", 1, "cubic"),
        ("plan 0 -90 90 0 0 0", 1, "--deg"),
        ("plan --linear --xyz 0.4919 0.1333 0.4879", 1, "leaves the workspace"),
        ("move-l", 2, "one target"),
        ("view --port 70000", 2, "65535"),
    ],
)
def test_errors_are_short_and_name_the_cause(call, line, status, said):
    result = call(line, status)
    assert said in result.err
    assert len(result.err.splitlines()) <= 2 and result.out == ""


def test_a_refusal_is_json_too(call):
    refusal = call("plan --linear --xyz 0.4919 0.1333 0.4879 --json", status=1).json
    assert (refusal["error"], refusal["cause"]) == ("PathError", "unreachable")
    assert refusal["fraction"] == pytest.approx(0.37, abs=0.01)


def test_the_version_is_the_package_s(call):
    assert call("--version").out.split() == ["kin_ros", importlib.metadata.version("kin_ros")]


@pytest.mark.parametrize("name", cli.NAMES)
def test_each_help_has_examples_that_the_command_accepts(call, monkeypatch, name):
    assert name in call("--help").out
    examples = call(f"{name} --help").out.partition("examples:\n")[2].splitlines()
    assert examples
    command = importlib.import_module(f"kin_ros.cli.{name.replace('-', '_')}")
    monkeypatch.setattr(command, "run", lambda args: print("accepted"))
    for example in examples:
        line = example.partition(">")[0].replace("--json", "").strip().removeprefix("kin_ros ")
        assert call(line).out == "accepted\n"
