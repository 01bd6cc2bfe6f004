# Universal Robots UR3e. Frames, home, accelerations and the other limits are the UR5e's.
format: 1
name: ur3e
extends: ur5e
convention: standard
units: {length: m, angle: deg}
joints:
  - {name: shoulder_pan_joint, d: 0.15185, alpha: 90, max_velocity: 180}
  - {name: shoulder_lift_joint, a: -0.24355, max_velocity: 180}
  - {name: elbow_joint, a: -0.2132, max_velocity: 180}
  - {name: wrist_1_joint, d: 0.13105, alpha: 90, max_velocity: 360}
  - {name: wrist_2_joint, d: 0.08535, alpha: -90, max_velocity: 360}
  - {name: wrist_3_joint, d: 0.0921, max_velocity: 360, limits: [-inf, inf]}

# Estimates, not measured on an arm.
capsules:
  - {name: base, link: base_link_inertia, from: [0, 0, 0], to: [0, 0, 0.078], radius: 0.057}
  - {name: shoulder, link: shoulder_link, from: [0, 0, -0.023], to: [0, 0, 0.014], radius: 0.046}
  - {name: upper_arm_housing, link: upper_arm_link, from: [0, 0, 0.046], to: [0, 0, 0.134], radius: 0.046}
  - {name: upper_arm, link: upper_arm_link, from: [0, 0, 0.12], to: [-0.244, 0, 0.12], radius: 0.038}
  - {name: elbow, link: forearm_link, from: [0, 0, 0.037], to: [0, 0, 0.132], radius: 0.04}
  - {name: forearm, link: forearm_link, from: [0, 0, 0.027], to: [-0.213, 0, 0.027], radius: 0.032}
  - {name: forearm_housing, link: forearm_link, from: [-0.213, 0, 0.013], to: [-0.213, 0, 0.08], radius: 0.034}
  - {name: wrist_1, link: wrist_1_link, from: [0, 0.014, 0], to: [0, -0.01, 0], radius: 0.034}
  - {name: wrist_2, link: wrist_2_link, from: [0, -0.014, 0], to: [0, 0.01, 0], radius: 0.034}
  - {name: wrist_3, link: wrist_3_link, from: [0, 0, -0.041], to: [0, 0, -0.026], radius: 0.029}

looks:
  shapes:
    - {link: base_link_inertia, from: [0, 0, 0], to: [0, 0, 0.014], radius: 0.057}
    - {link: base_link_inertia, from: [0, 0, 0.014], to: [0, 0, 0.101], radius: 0.045}
    - {link: shoulder_link, from: [0, 0, -0.051], to: [0, 0, 0.044], radius: 0.046, color: &grey "#8b9096"}
    - {link: shoulder_link, from: [0, 0, 0.044], to: [0, 0, 0.055], radius: 0.044, color: joint}
    - {link: shoulder_link, from: [0, 0, 0], to: [0, -0.069, 0], radius: 0.045, color: *grey}
    - {link: upper_arm_link, from: [0, 0, 0.069], to: [0, 0, 0.164], radius: 0.046, color: *grey}
    - {link: upper_arm_link, from: [0, 0, 0.164], to: [0, 0, 0.175], radius: 0.044, color: joint}
    - {link: upper_arm_link, from: [-0.244, 0, 0.076], to: [-0.244, 0, 0.158], radius: 0.04, color: *grey}
    - {link: upper_arm_link, from: [-0.244, 0, 0.158], to: [-0.244, 0, 0.168], radius: 0.038, color: joint}
    - {link: upper_arm_link, from: [0, 0, 0.12], to: [-0.244, 0, 0.12], radius: 0.032}
    - {link: forearm_link, from: [0, 0, -0.001], to: [0, 0, 0.076], radius: 0.039, color: *grey}
    - {link: forearm_link, from: [0, 0, 0.027], to: [-0.213, 0, 0.027], radius: 0.029}
    - {link: forearm_link, from: [-0.213, 0, -0.006], to: [-0.213, 0, 0.095], radius: 0.03, color: *grey}
    - {link: forearm_link, from: [-0.213, 0, -0.015], to: [-0.213, 0, -0.006], radius: 0.029, color: joint}
    - {link: wrist_1_link, from: [0, 0, -0.036], to: [0, 0, 0], radius: 0.029}
    - {link: wrist_1_link, from: [0, 0.033, 0], to: [0, -0.049, 0], radius: 0.03, color: *grey}
    - {link: wrist_1_link, from: [0, 0.033, 0], to: [0, 0.042, 0], radius: 0.029, color: joint}
    - {link: wrist_2_link, from: [0, 0, -0.036], to: [0, 0, 0], radius: 0.029}
    - {link: wrist_2_link, from: [0, -0.033, 0], to: [0, 0.059, 0], radius: 0.03, color: *grey}
    - {link: wrist_2_link, from: [0, -0.033, 0], to: [0, -0.042, 0], radius: 0.029, color: joint}
    - {link: wrist_3_link, from: [0, 0, -0.033], to: [0, 0, -0.006], radius: 0.029}
    - {link: wrist_3_link, from: [0, 0, -0.006], to: [0, 0, 0], radius: 0.024, color: *grey}
