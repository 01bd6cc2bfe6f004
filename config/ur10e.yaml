# Universal Robots UR10e. Frames, home, accelerations and the other limits are the UR5e's.
format: 1
name: ur10e
extends: ur5e
convention: standard
units: {length: m, angle: deg}
joints:
  - {name: shoulder_pan_joint, d: 0.1807, alpha: 90, max_velocity: 120}
  - {name: shoulder_lift_joint, a: -0.6127, max_velocity: 120}
  - {name: elbow_joint, a: -0.57155, max_velocity: 180}
  - {name: wrist_1_joint, d: 0.17415, alpha: 90, max_velocity: 180}
  - {name: wrist_2_joint, d: 0.11985, alpha: -90, max_velocity: 180}
  - {name: wrist_3_joint, d: 0.11655, max_velocity: 180}

# Estimates, not measured on an arm.
capsules:
  - {name: base, link: base_link_inertia, from: [0, 0, 0], to: [0, 0, 0.056], radius: 0.098}
  - {name: shoulder, link: shoulder_link, from: [0, 0, -0.039], to: [0, 0, 0.023], radius: 0.078}
  - {name: upper_arm_housing, link: upper_arm_link, from: [0, 0, 0.078], to: [0, 0, 0.199], radius: 0.078}
  - {name: upper_arm, link: upper_arm_link, from: [0, 0, 0.176], to: [-0.613, 0, 0.176], radius: 0.06}
  - {name: elbow, link: forearm_link, from: [0, 0, 0.055], to: [0, 0, 0.195], radius: 0.064}
  - {name: forearm, link: forearm_link, from: [0, 0, 0.039], to: [-0.572, 0, 0.039], radius: 0.046}
  - {name: forearm_housing, link: forearm_link, from: [-0.572, 0, 0.02], to: [-0.572, 0, 0.102], radius: 0.048}
  - {name: wrist_1, link: wrist_1_link, from: [0, 0.019, 0], to: [0, -0.014, 0], radius: 0.048}
  - {name: wrist_2, link: wrist_2_link, from: [0, -0.019, 0], to: [0, 0.014, 0], radius: 0.048}
  - {name: wrist_3, link: wrist_3_link, from: [0, 0, -0.058], to: [0, 0, -0.036], radius: 0.041}

looks:
  shapes:
    - {link: base_link_inertia, from: [0, 0, 0], to: [0, 0, 0.023], radius: 0.098}
    - {link: base_link_inertia, from: [0, 0, 0.023], to: [0, 0, 0.095], radius: 0.076}
    - {link: shoulder_link, from: [0, 0, -0.086], to: [0, 0, 0.074], radius: 0.078, color: &grey "#8b9096"}
    - {link: shoulder_link, from: [0, 0, 0.074], to: [0, 0, 0.094], radius: 0.075, color: joint}
    - {link: shoulder_link, from: [0, 0, 0], to: [0, -0.09, 0], radius: 0.076, color: *grey}
    - {link: upper_arm_link, from: [0, 0, 0.09], to: [0, 0, 0.25], radius: 0.078, color: *grey}
    - {link: upper_arm_link, from: [0, 0, 0.25], to: [0, 0, 0.27], radius: 0.075, color: joint}
    - {link: upper_arm_link, from: [-0.613, 0, 0.106], to: [-0.613, 0, 0.237], radius: 0.064, color: *grey}
    - {link: upper_arm_link, from: [-0.613, 0, 0.237], to: [-0.613, 0, 0.253], radius: 0.061, color: joint}
    - {link: upper_arm_link, from: [0, 0, 0.176], to: [-0.613, 0, 0.176], radius: 0.051}
    - {link: forearm_link, from: [0, 0, -0.006], to: [0, 0, 0.106], radius: 0.062, color: *grey}
    - {link: forearm_link, from: [0, 0, 0.039], to: [-0.572, 0, 0.039], radius: 0.042}
    - {link: forearm_link, from: [-0.572, 0, -0.007], to: [-0.572, 0, 0.123], radius: 0.042, color: *grey}
    - {link: forearm_link, from: [-0.572, 0, -0.02], to: [-0.572, 0, -0.007], radius: 0.041, color: joint}
    - {link: wrist_1_link, from: [0, 0, -0.051], to: [0, 0, 0], radius: 0.041}
    - {link: wrist_1_link, from: [0, 0.046, 0], to: [0, -0.069, 0], radius: 0.042, color: *grey}
    - {link: wrist_1_link, from: [0, 0.046, 0], to: [0, 0.059, 0], radius: 0.041, color: joint}
    - {link: wrist_2_link, from: [0, 0, -0.051], to: [0, 0, 0], radius: 0.041}
    - {link: wrist_2_link, from: [0, -0.046, 0], to: [0, 0.07, 0], radius: 0.042, color: *grey}
    - {link: wrist_2_link, from: [0, -0.046, 0], to: [0, -0.059, 0], radius: 0.041, color: joint}
    - {link: wrist_3_link, from: [0, 0, -0.046], to: [0, 0, -0.008], radius: 0.041}
    - {link: wrist_3_link, from: [0, 0, -0.008], to: [0, 0, 0], radius: 0.034, color: *grey}
