# The UR5e as RoboDK tabulates it. Its forearm is 392.25 mm long, where Universal Robots has 392.2 mm.
# `link_turn` brings the link frames back onto the official ones, so that everything else carries over.
format: 1
name: ur5e_robodk
extends: ur5e
convention: modified
units: {length: mm, angle: deg}
joints:
  - {name: shoulder_pan_joint, d: 162.5}
  - {name: shoulder_lift_joint, alpha: 90, theta: 180, link_turn: 180}
  - {name: elbow_joint, a: 425, link_turn: 180}
  - {name: wrist_1_joint, a: 392.25, d: 133.3, link_turn: 180}
  - {name: wrist_2_joint, alpha: -90, d: 99.7, link_turn: 180}
  - {name: wrist_3_joint, alpha: 90, d: 99.6, theta: 180}
