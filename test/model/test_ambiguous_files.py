"""A file that extends another neither loosens a limit nor loses a box unnoticed."""

import math

import pytest
from robot_files import load_text

from kin_ros import KinRosWarning

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("change", ["max_velocity: 20", "limits: [-20, 20]"])
def test_a_limit_in_the_extended_files_unit_loads_with_both_readings(tmp_path, change):
    with pytest.warns(KinRosWarning, match=r"line 2.*read as rad.*1146 deg.*If you mean -?20 deg"):
        model = load_text(tmp_path, f"extends: ur5e\njoints: {{wrist_3_joint: {{{change}}}}}\n")
    assert 20 in (model.joints[5].max_velocity, model.joints[5].upper)
    assert len(model.ambiguous_limits) == 1


@pytest.mark.parametrize(
    ("text", "velocity"),
    [
        ("joints: {wrist_3_joint: {max_velocity: 1, limits: [-6.28, 6.28]}}", 1),
        ("joints: {wrist_3_joint: {max_velocity: 20 deg/s}}", math.radians(20)),
        ("units: {angle: deg}\njoints: {wrist_3_joint: {max_velocity: 20}}", math.radians(20)),
        ("units: {angle: rad}\njoints: {wrist_3_joint: {max_velocity: 20}}", 20),
    ],
)
def test_a_plausible_limit_or_a_stated_unit_is_plain(tmp_path, text, velocity):
    model = load_text(tmp_path, f"extends: ur5e\n{text}\n")
    assert model.joints[5].max_velocity == pytest.approx(velocity)
    assert model.ambiguous_limits == ()


def test_a_range_for_an_unlimited_joint_bars_no_hardware(tmp_path):
    with pytest.warns(KinRosWarning):
        model = load_text(tmp_path, "extends: ur3e\njoints: {wrist_3_joint: {limits: [-12.57, 12.57]}}\n")
    assert model.ambiguous_limits == ()


def test_a_box_with_no_name_replaces_no_other(tmp_path):
    (tmp_path / "cell.yaml").write_text(
        "extends: ur5e\nboxes: [{name: box_2, size: [1, 1, 1], xyz: [3, 0, 0]}]\n"
    )
    model = load_text(tmp_path, "extends: cell.yaml\nboxes: [{size: [2, 2, 2], xyz: [3, 0, 0]}]\n")
    assert [box.name for box in model.boxes] == ["box_2", "box_3"]
    both = "[{size: [2, 2, 2], xyz: [3, 0, 0]}, {name: box_3, size: [3, 3, 3], xyz: [3, 0, 0]}]"
    assert len(load_text(tmp_path, f"extends: cell.yaml\nboxes: {both}\n").boxes) == 3
