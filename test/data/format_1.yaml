# Every key of format 1. Frozen: a file that opened once must open for ever, so never edit this one.
format: 1
name: every_key
extends: format_1_base.yaml
units: {length: mm, angle: deg}
joints:
  - {name: lift, limits: [0, 400], max_velocity: 100}
base: {xyz: [10, 20, 30], rpy: [0, 0, 90]}
tool: {xyz: [0, 0, 50], rpy: [180, 0, 0]}
home: [90, 200, -45]
tool_limits: {speed: 100, acceleration: 500, angular_speed: 45, angular_acceleration: 90}
base_frame: table
root_link: foot
tool0_frame: mount
tool_frame: tip
frames:
  - {name: table, parent: world, xyz: [0, 0, 800], rpy: [0, 0, 180], joint: table_joint}
  - {name: camera, parent: mount, xyz: [40, 0, 0]}
capsules:
  - {name: boom, link: carriage, from: [0, 0, 0], to: [300, 0, 0], radius: 30}
floor: -5
boxes:
  - {name: shelf, size: [100, 200, 300], xyz: [1000, 0, 900], rpy: [0, 0, 180], frame: world}
allowed_contacts:
  - [boom, shelf]
looks:
  radius: 40
  link_color: [0.5, 0.5, 0.5]
  joint_color: "#ff000080"
  shapes:
    - {link: mount, from: [0, 0, 0], to: [0, 0, 50], radius: 10, color: joint}
    - {link: camera, size: [20, 30, 40], xyz: [1, 2, 3], rpy: [0, 90, 0], color: [0, 0, 1, 0.5]}
    - {link: tip, radius: 5, xyz: [0, 0, 1]}
