"""The arguments that ur_real.launch.py hands to Universal Robots' driver."""

import shlex
from itertools import permutations

import pytest

from kin_ros.errors import InvalidInputError
from kin_ros.ros.launching.ur_driver import (
    driver_arguments,
    refuse_driver_names,
    require_same_model,
    usual_controller,
)

GIVEN = {"robot_ip": "127.0.0.1", "ur_type": "ur5e", "tf_prefix": "left_", "controller": "arm"}


@pytest.mark.parametrize("mock_name", ["use_fake_hardware", "use_mock_hardware"])
@pytest.mark.parametrize("mock", [True, False])
def test_mock_hardware_goes_by_the_name_that_the_driver_declares(mock_name, mock):
    assert driver_arguments([mock_name], **GIVEN, calibration="", mock=mock) == {
        "robot_ip": "127.0.0.1",
        "ur_type": "ur5e",
        "tf_prefix": "left_",
        "initial_joint_controller": "arm",
        "launch_rviz": "false",
        "verify_robot_model": "true",
        mock_name: str(mock).lower(),
    }


def test_a_driver_that_would_ignore_the_request_for_mock_hardware_is_refused():
    with pytest.raises(InvalidInputError, match="use_mock_hardware"):
        driver_arguments(["robot_ip"], **GIVEN, calibration="", mock=True)


def test_the_calibration_reaches_the_driver_as_one_word():
    arguments = driver_arguments([], **GIVEN, calibration="/my cell/arm.yaml", mock=False)
    assert shlex.split(arguments["kinematics_params_file"]) == ["/my cell/arm.yaml"]


def test_a_calibration_for_the_driver_alone_is_refused():
    refuse_driver_names(["headless_mode", "calibration"])
    with pytest.raises(InvalidInputError, match="give calibration:= instead of kinematics_params_file:="):
        refuse_driver_names(["kinematics_params_file"])


def test_a_robot_of_another_model_than_the_drivers_is_refused():
    for robot, ur_type in permutations(["ur3e", "ur5e", "ur10e", "ur16e", "ur20", "ur30"], 2):
        with pytest.raises(InvalidInputError, match=f"robot:={robot} is no {ur_type}"):
            require_same_model(robot, ur_type)


def test_the_same_model_passes_however_it_is_written_and_mounted(tmp_path):
    cell = tmp_path / "cell.yaml"
    cell.write_text("extends: ur5e_robodk\nbase: {xyz: [1, 0, 0.8]}\ntool: {xyz: [0, 0, 0.2]}\n")
    require_same_model(str(cell), "ur5e")
    require_same_model("ur5e", "ur7e")


@pytest.mark.parametrize(
    ("distribution", "scaled"),
    [("humble", True), ("jazzy", True), ("kilted", True), ("lyrical", False), ("rolling", False)],
)
def test_the_scaled_controller_is_the_usual_one_up_to_kilted(distribution, scaled):
    assert usual_controller(distribution) == "scaled_" * scaled + "joint_trajectory_controller"
