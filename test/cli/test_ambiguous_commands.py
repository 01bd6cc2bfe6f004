"""Command lines and imports that could be read in two ways."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

START = "--start 2.1003 -2.2545 1.9091 -1.2243 -1.5727 0.649"
PENDANT_POSE = "0.2142 -0.1074 0.5253 -0.1957 -3.1313 0.0033"


def test_a_pendants_pose_is_not_taken_for_joints(call):
    refusal = call(f"plan {PENDANT_POSE} {START}", status=1).err
    assert "add --joints for joints, or give --xyz (and --rotvec)" in refusal
    assert call(f"plan --joints {PENDANT_POSE} {START} --json").json["positions"][-1][0] == 0.2142


def test_a_speed_in_millimetres_is_warned_of_in_one_line(call):
    result = call("plan --linear --xyz -0.45 -0.1 0.4 --speed 100 --json")
    assert result.err.startswith("kin_ros plan: warning: speed is 100 m/s")
    assert result.err.count("\n") == 1
    assert "mm/s" in result.json["notes"][0]


@pytest.mark.parametrize("line", ["--namespace sim stop", "--namespace=sim stop", "stop --namespace sim"])
def test_an_options_value_is_not_taken_for_the_command(call, monkeypatch, line):
    namespaces = []
    monkeypatch.setattr("kin_ros.cli.stop.run", lambda args: namespaces.append(args.namespace))
    monkeypatch.setattr("kin_ros.cli.sim.run", lambda args: pytest.fail("the simulator was started"))
    call(line)
    assert [namespace.strip("/") for namespace in namespaces] == ["sim"]


def test_the_subpackages_come_with_the_package():
    code = "import kin_ros; print(kin_ros.motion.compile_kernels.__name__, kin_ros.model.load_model.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "compile_kernels load_model\n"


@pytest.mark.parametrize("encoding", ["ascii", "latin-1", "utf-8"])
def test_the_urdf_is_valid_in_any_locale(tmp_path, encoding):
    (tmp_path / "arm.yaml").write_text("extends: ur5e\nname: Prüfstand\n", encoding="utf-8")
    command = [sys.executable, "-m", "kin_ros", "urdf", "--robot", tmp_path / "arm.yaml"]
    urdf = subprocess.check_output(command, env=os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": encoding})
    assert ElementTree.fromstring(urdf).get("name") == "Prüfstand"
