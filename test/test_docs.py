"""The manual is true: its snippets run, and its links lead somewhere. See support/doc_snippets.py."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import command_line
import doc_snippets
import pytest
import yaml

import kin_ros
from kin_ros.spatial import rotation_to_rpy

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))]
OPTIONAL = {"matplotlib": r"\.png|\.svg|plot_|matplotlib", "viser": r"^view\b|--view\b"}
NEEDS_ROS = re.compile(r"^(sim|demo)\b|kin_ros\.ros|rclpy")


def uses(page, pattern):
    return any(re.search(pattern, text) for _, _, text in doc_snippets.snippets(page))


def case(page):
    needs_ros = uses(page, NEEDS_ROS) or uses(page, doc_snippets.NEEDS_ARM)
    return pytest.param(page, id=page.name, marks=[pytest.mark.ros] if needs_ros else [])


@pytest.fixture(scope="module")
def simulator():
    environment = command_line.private_domain()
    with command_line.serving("sim", env=environment):
        yield environment


@pytest.fixture
def folder(tmp_path):
    """A folder with the files that the manual takes for granted."""
    for name in ("config", "examples"):
        shutil.copytree(ROOT / name, tmp_path / name)
    blocks = {}
    names = ("shoulder", "upper_arm", "forearm", "wrist_1", "wrist_2", "wrist_3")
    for name, joint in zip(names, kin_ros.Robot.load("ur5e").model.joints):
        T = joint.T_parent_joint
        values = [*(T[:3, 3] + 1e-4), *(rotation_to_rpy(T[:3, :3]) + 5e-4)]
        blocks[name] = dict(zip(("x", "y", "z", "roll", "pitch", "yaw"), map(float, values)))
    (tmp_path / "calibration.yaml").write_text(yaml.safe_dump({"kinematics": {**blocks, "hash": "calib_1"}}))
    return tmp_path


def run_page(page, folder, environment=os.environ):
    command = [sys.executable, doc_snippets.__file__, str(page)]
    environment = {**environment, "KIN_ROS_JIT": "0"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize("page", [case(page) for page in PAGES if any(doc_snippets.snippets(page))])
def test_the_snippets_run(page, folder, request):
    for package, pattern in OPTIONAL.items():
        if uses(page, pattern):
            pytest.importorskip(package)
    environment = os.environ
    if uses(page, doc_snippets.NEEDS_ARM):
        environment = request.getfixturevalue("simulator")
        assert command_line.run("move-j", "--home", env=environment).returncode == 0
    result = run_page(page, folder, environment)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    "block",
    ["```python\nraise ValueError('untrue')\n```", "```bash\nkin_ros fk --robot untrue 0\n```"],
    ids=["python", "bash"],
)
def test_a_wrong_snippet_is_noticed(block, tmp_path):
    (tmp_path / "page.md").write_text(f"Some text.\n\n{block}\n")
    result = run_page(tmp_path / "page.md", tmp_path)
    assert result.returncode != 0 and "untrue" in result.stderr


def test_the_links_lead_to_files_and_headings():
    broken = []
    for page in PAGES:
        prose = doc_snippets.BLOCK.sub("", page.read_text(encoding="utf-8"))
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert not broken


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
