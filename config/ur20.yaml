# Universal Robots UR20. Frames, home, accelerations and the other limits are the UR5e's.
format: 1
name: ur20
extends: ur5e
convention: standard
units: {length: m, angle: deg}
joints:
  - {name: shoulder_pan_joint, d: 0.2363, alpha: 90, max_velocity: 120}
  - {name: shoulder_lift_joint, a: -0.862, max_velocity: 120}
  - {name: elbow_joint, a: -0.7287, max_velocity: 150}
  - {name: wrist_1_joint, d: 0.201, alpha: 90, max_velocity: 210}
  - {name: wrist_2_joint, d: 0.1593, alpha: -90, max_velocity: 210}
  - {name: wrist_3_joint, d: 0.1543, max_velocity: 210}

# Estimates, not measured on an arm.
capsules:
  - {name: base, link: base_link_inertia, from: [0, 0, 0], to: [0, 0, 0.06], radius: 0.138}
  - {name: shoulder, link: shoulder_link, from: [0, 0, -0.055], to: [0, 0, 0.033], radius: 0.11}
  - {name: upper_arm_housing, link: upper_arm_link, from: [0, 0, 0.11], to: [0, 0, 0.293], radius: 0.11}
  - {name: upper_arm, link: upper_arm_link, from: [0, 0, 0.26], to: [-0.862, 0, 0.26], radius: 0.08}
  - {name: elbow, link: forearm_link, from: [0, 0, 0.064], to: [0, 0, 0.286], radius: 0.085}
  - {name: forearm, link: forearm_link, from: [0, 0, 0.043], to: [-0.729, 0, 0.043], radius: 0.058}
  - {name: forearm_housing, link: forearm_link, from: [-0.729, 0, 0.02], to: [-0.729, 0, 0.114], radius: 0.058}
  - {name: wrist_1, link: wrist_1_link, from: [0, 0.023, 0], to: [0, -0.017, 0], radius: 0.058}
  - {name: wrist_2, link: wrist_2_link, from: [0, -0.023, 0], to: [0, 0.017, 0], radius: 0.058}
  - {name: wrist_3, link: wrist_3_link, from: [0, 0, -0.07], to: [0, 0, -0.044], radius: 0.049}

looks:
  shapes:
    - {link: base_link_inertia, from: [0, 0, 0], to: [0, 0, 0.033], radius: 0.138}
    - {link: base_link_inertia, from: [0, 0, 0.033], to: [0, 0, 0.115], radius: 0.108}
    - {link: shoulder_link, from: [0, 0, -0.121], to: [0, 0, 0.104], radius: 0.11, color: &grey "#8b9096"}
    - {link: shoulder_link, from: [0, 0, 0.104], to: [0, 0, 0.132], radius: 0.106, color: joint}
    - {link: shoulder_link, from: [0, 0, 0], to: [0, -0.139, 0], radius: 0.108, color: *grey}
    - {link: upper_arm_link, from: [0, 0, 0.139], to: [0, 0, 0.364], radius: 0.11, color: *grey}
    - {link: upper_arm_link, from: [0, 0, 0.364], to: [0, 0, 0.392], radius: 0.106, color: joint}
    - {link: upper_arm_link, from: [-0.862, 0, 0.166], to: [-0.862, 0, 0.341], radius: 0.085, color: *grey}
    - {link: upper_arm_link, from: [-0.862, 0, 0.341], to: [-0.862, 0, 0.362], radius: 0.082, color: joint}
    - {link: upper_arm_link, from: [0, 0, 0.26], to: [-0.862, 0, 0.26], radius: 0.068}
    - {link: forearm_link, from: [0, 0, -0.017], to: [0, 0, 0.166], radius: 0.082, color: *grey}
    - {link: forearm_link, from: [0, 0, 0.043], to: [-0.729, 0, 0.043], radius: 0.053}
    - {link: forearm_link, from: [-0.729, 0, -0.013], to: [-0.729, 0, 0.14], radius: 0.051, color: *grey}
    - {link: forearm_link, from: [-0.729, 0, -0.028], to: [-0.729, 0, -0.013], radius: 0.049, color: joint}
    - {link: wrist_1_link, from: [0, 0, -0.061], to: [0, 0, 0], radius: 0.049}
    - {link: wrist_1_link, from: [0, 0.056, 0], to: [0, -0.098, 0], radius: 0.051, color: *grey}
    - {link: wrist_1_link, from: [0, 0.056, 0], to: [0, 0.071, 0], radius: 0.049, color: joint}
    - {link: wrist_2_link, from: [0, 0, -0.061], to: [0, 0, 0], radius: 0.049}
    - {link: wrist_2_link, from: [0, -0.056, 0], to: [0, 0.098, 0], radius: 0.051, color: *grey}
    - {link: wrist_2_link, from: [0, -0.056, 0], to: [0, -0.071, 0], radius: 0.049, color: joint}
    - {link: wrist_3_link, from: [0, 0, -0.056], to: [0, 0, -0.01], radius: 0.049}
    - {link: wrist_3_link, from: [0, 0, -0.01], to: [0, 0, 0], radius: 0.041, color: *grey}
