"""The tables of docs/ros.md say what the nodes declare."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from kin_ros.ros import settings

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "ros.md").read_text(encoding="utf-8")


def table(heading):
    section = re.search(rf"^#+ {heading}\n(.*?)(?=^#+ |\Z)", PAGE, re.MULTILINE | re.DOTALL)[1]
    rows = [line for line in section.splitlines() if line.startswith("|")][2:]
    return [tuple(cell.strip(" `") for cell in row.split("|")[1:-1]) for row in rows]


def row(setting):
    default = setting.default
    text = f"{default:g}" if isinstance(default, float) else "" if default == () else str(default).lower()
    return setting.name, text, "yes" if setting.metadata["live"] else "", setting.metadata["description"]


@pytest.mark.parametrize(
    ("node", "kind"),
    [
        ("kinematics_server", settings.KinematicsSettings),
        ("trajectory_server", settings.TrajectorySettings),
        ("state_publisher", settings.StateSettings),
        ("sim_controller", settings.SimulatorSettings),
    ],
)
def test_the_parameters_are_the_declared_ones(node, kind):
    assert sorted(table("Every node") + table(f"`{node}`")) == sorted(map(row, fields(kind)))


def test_the_status_codes_are_the_messages():
    definition = (ROOT / "interfaces" / "msg" / "Status.msg").read_text(encoding="utf-8")
    codes = re.findall(r"^uint8 (\w+)=(\d+)", definition, re.MULTILINE)
    assert [(name, code) for code, name, *_ in table("Status codes")] == codes


def test_the_faults_are_the_simulators():
    assert [fault for fault, *_ in table("The simulator")] == list(settings.FAULTS[1:])
