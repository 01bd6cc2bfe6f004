"""A wrong or ambiguous robot file is refused with its line and its cause."""

import random
import re

import pytest
from robot_files import ROOT, load_text

from kin_ros.errors import ModelError
from kin_ros.model import to_urdf

HEAD = "convention: standard\njoints:\n"
ARM = HEAD + "  - {name: hip, a: 0.4, limits: [-1, 1]}\n"
IN_MM = "units: {length: mm, angle: deg}\n" + HEAD
CAPSULE = "from: [0, 0, 0], to: [0, 0, 1]"
NESTED_ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30))

WRONG = [
    (HEAD + "  - {name: hip, alpah: 1}", 3, r"joint 1 \(hip\): unknown key 'alpah'; did you mean 'alpha'"),
    (ARM + "hom: [0]", 4, "did you mean 'home'"),
    (ARM + "tool: {xzy: [0, 0, 1]}", 4, "tool: unknown key 'xzy'"),
    (ARM + "  - {a:0.4}", 4, "space after the colon|not valid YAML"),
    (ARM + "  - {type: prismatc}", 4, "did you mean 'prismatic'"),
    (ARM + "units: {length: feet}", 4, "choose from m, cm, mm, in"),
    (ARM + "  - a:", 4, "a: has no value"),
    (ARM + "  - [0, 1, 0, 0]", 4, "joint 2: needs 'key: value' pairs"),
    (ARM + "convention: modified", 4, "'convention' is repeated; it is also on line 1"),
    (ARM + "  - {a: 1, A: 2}", 4, "'A' is repeated"),
    (ARM + "  - {name: hip}", 4, "joint name 'hip' is repeated"),
    (ARM + "  - {link: link_1}", 4, "'link_1' is repeated"),
    ("joints: [{a: 1}]", 1, "'convention' is missing"),
    (HEAD[:-1] + " []", 2, "at least one joint"),
    (ARM + "  - {d: .nan}", 4, "NaN"),
    (ARM + "  - {d: .inf}", 4, "finite"),
    (ARM + "  - {d: 1/0}", 4, "divides by zero"),
    (ARM + "  - {d: true}", 4, "not a number"),
    (ARM + "  - {d: 0x10}", 4, "not a number"),
    (ARM + "  - {d: 1.2.3}", 4, "not a number"),
    (ARM + "  - {d: 2**3}", 4, "not a number"),
    (ARM + "  - d: abs(1)", 4, "not a number"),
    (ARM + "  - d: !!python/name:math.e ''", 4, "unknown tag"),
    (ARM + "  - {d: 90°}", 4, "not a unit of length"),
    (ARM + "  - {max_velocity: 0}", 4, "above 0"),
    (ARM + "  - {max_velocity: 1 rad/s^2}", 4, "should be in rad/s"),
    (ARM + "  - {limits: [1, -1]}", 4, "reversed"),
    (ARM + "  - {limits: [0, inf]}", 4, "finite"),
    (ARM + "home: [2]", 4, r"hip at 2 is outside its limits \[-1, 1\] rad"),
    (ARM + "home: [0.1, 0.2]", 4, "needs 1 values, got 2"),
    (ARM + "  - {limits: [-1,5,1,5]}", 4, "decimal comma"),
    (ARM + "tool: {xyz: [0,5, 1]}", 4, "decimal comma"),
    (ARM + "  - {a: 0,425, d: 1}", 4, "decimal comma"),
    (ARM + "  - a: 0,425", 4, "write decimals with a point"),
    (ARM + "  - {alpha: 90}", 4, "90 looks like degrees"),
    (ARM + "  - {limits: [-160, 160]}", 4, "looks like degrees"),
    (ARM + "  - {max_velocity: 180}", 4, "looks like degrees"),
    (ARM + "  - {a: 425}", 4, "425 looks like millimetres"),
    (IN_MM + "  - {a: 425, alpha: 1.5708}", 4, "looks like radians"),
    (IN_MM + "  - {a: 425, alpha: pi/2 + 10}", 4, "looks like radians"),
    (IN_MM + "  - {a: 0.425}", 4, "looks like metres"),
    (IN_MM + "  - {a: 425}\ntool: {xyz: [0, 0, 0.15]}", 5, "looks like metres"),
    (ARM + "format: 2\nnew_key: 1", 4, "newer .* upgrade"),
    (ARM + "\thome: [0]", 4, "tabs"),
    (ARM + "home: [0\nname: x", 5, "not valid YAML.*from line 4"),
    (ARM + "name: a\x01", 4, "control character"),
    (ARM + "---\n" + ARM, 5, "second YAML document"),
    ((ARM + "name: Größe").encode("cp1252"), 4, "save the file as UTF-8"),
    ("kinematics: {hash: x}", 1, "calibration file"),
    (ARM + "frames: [{name: camera, parent: tol0}]", 4, "did you mean 'tool0'"),
    (ARM + "frames: [{name: a, parent: b}, {name: b, parent: a}]", 4, "circle"),
    (ARM + "frames: [{name: base, parent: link_1}]", 4, "circle"),
    (ARM + "frames: [{name: link_1, parent: base}]", 4, "taken"),
    (ARM + "frames: [{name: tool0, parent: base}]", 4, "must be fixed to 'link_1'"),
    (ARM + "frames: [{name: tool0, parent: link_1, xyz: [0, 0, 1]}]", 4, "takes only a parent"),
    (ARM + "frames: [{name: a, parent: base, joint: hip}]", 4, "'hip' is repeated"),
    (ARM + f"capsules: [{{link: link_1, {CAPSULE}}}]", 4, "'radius' is missing"),
    (ARM + f"capsules: [{{link: link1, {CAPSULE}, radius: 0.1}}]", 4, "did you mean 'link_1'"),
    (ARM + "boxes: [{size: [1, 0, 1], xyz: [0, 0, 0]}]", 4, "above 0"),
    (ARM + "boxes: [{size: [1, 1, 1], xyz: [0, 0, 0], frame: tcp}]", 4, "moves with the arm"),
    (ARM + "allowed_contacts: [[tool, flor]]", 4, "did you mean 'floor'"),
    (ARM + "looks:\n  link_color: #ff0000", 5, "in quotes"),
    (ARM + "looks: {shapes: [{link: base, from: [0, 0, 0]}]}", 4, "neither a cylinder"),
    ("extends: ur5", 1, "did you mean 'ur5e'"),
    ("extends: arm.yaml", 1, "circle"),
    ("extends: ur5e\njoints: [{name: elbow}]", 2, "did you mean 'elbow_joint'"),
    ("extends: ur5e\nconvention: modified", 2, "retype every joint"),
    (HEAD + "  - {a: 1}\n" * 33, 2, "cap of 32"),
    (ARM + "name: &n x\nhome: [" + "*n, " * 101 + "]", 5, "aliases than the cap of 100"),
    (NESTED_ALIASES, 13, "cap of 20000"),
    ("home: &h [*h]", 1, "no complete"),
    ("home: " + "[" * 500, 1, "cap of 16"),
]


@pytest.mark.parametrize(("text", "line", "cause"), WRONG, ids=[case[2] for case in WRONG])
def test_the_error_has_the_file_the_line_and_the_cause(tmp_path, text, line, cause):
    with pytest.raises(ModelError, match=rf"arm\.yaml, line {line}: .*({cause})"):
        load_text(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "empty"), ("# only this", "empty"), ("name: x", "'joints' is missing"), ("#" * 300_000, "256 KiB")],
    ids=["empty", "comment", "no joints", "large"],
)
def test_a_fault_of_the_whole_file_is_named(tmp_path, text, cause):
    with pytest.raises(ModelError, match=rf"arm\.yaml: .*{cause}"):
        load_text(tmp_path, text)


def test_random_slips_give_a_robot_or_a_model_error_and_nothing_else(tmp_path):
    data, rng = ROOT / "test/data", random.Random(5)
    (tmp_path / "format_1_base.yaml").write_bytes((data / "format_1_base.yaml").read_bytes())
    words = re.findall(r"\w+|\W", (data / "format_1.yaml").read_text().split("\n", 1)[1])
    refused = 0
    for _ in range(300):
        typed = list(words)
        typed[rng.randrange(len(typed))] = rng.choice([*words, "", "[]", "{}", "~", "1e999", "-", "*a", "?"])
        try:
            to_urdf(load_text(tmp_path, "".join(typed)))
        except ModelError:
            refused += 1
    assert 150 < refused < 300
