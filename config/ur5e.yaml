# Universal Robots UR5e, with the joint, link and frame names of its official description.
format: 1
name: ur5e
convention: standard
units: {length: m, angle: deg}

# The elbow can turn further, but the arm meets itself there. Universal Robots publishes no acceleration
# limit; 5 rad/s^2 is what its MoveIt configuration uses.
joints:
  - {name: shoulder_pan_joint, link: shoulder_link, d: 0.1625, alpha: 90,
     limits: [-360, 360], max_velocity: 180, max_acceleration: 5 rad/s^2}
  - {name: shoulder_lift_joint, link: upper_arm_link, a: -0.425,
     limits: [-360, 360], max_velocity: 180, max_acceleration: 5 rad/s^2}
  - {name: elbow_joint, link: forearm_link, a: -0.3922,
     limits: [-180, 180], max_velocity: 180, max_acceleration: 5 rad/s^2}
  - {name: wrist_1_joint, link: wrist_1_link, d: 0.1333, alpha: 90,
     limits: [-360, 360], max_velocity: 180, max_acceleration: 5 rad/s^2}
  - {name: wrist_2_joint, link: wrist_2_link, d: 0.0997, alpha: -90,
     limits: [-360, 360], max_velocity: 180, max_acceleration: 5 rad/s^2}
  - {name: wrist_3_joint, link: wrist_3_link, d: 0.0996,
     limits: [-360, 360], max_velocity: 180, max_acceleration: 5 rad/s^2}
home: [0, -90, 90, -90, -90, 0]

# `base` is the teach pendant's frame; `base_link` is half a turn from it.
root_link: base_link_inertia
frames:
  - {name: base_link, parent: world, joint: base_joint}
  - {name: base_link_inertia, parent: base_link, rpy: [0, 0, 180]}
  - {name: base, parent: base_link, joint: base_link-base_fixed_joint}
  - {name: ft_frame, parent: wrist_3_link, rpy: [180, 0, 0]}
  - {name: flange, parent: wrist_3_link, rpy: [0, -90, -90], joint: wrist_3-flange}
  - {name: tool0, parent: flange}

# Rough volumes of the bare arm, without cables.
capsules:
  - {name: base, link: base_link_inertia, from: [0, 0, 0], to: [0, 0, 0.067], radius: 0.075}
  - {name: shoulder, link: shoulder_link, from: [0, 0, -0.03], to: [0, 0, 0.018], radius: 0.06}
  - {name: upper_arm_housing, link: upper_arm_link, from: [0, 0, 0.06], to: [0, 0, 0.156], radius: 0.06}
  - {name: upper_arm, link: upper_arm_link, from: [0, 0, 0.138], to: [-0.425, 0, 0.138], radius: 0.054}
  - {name: elbow, link: forearm_link, from: [0, 0, 0.022], to: [0, 0, 0.156], radius: 0.06}
  - {name: forearm, link: forearm_link, from: [0, 0, 0.007], to: [-0.392, 0, 0.007], radius: 0.04}
  - {name: forearm_housing, link: forearm_link, from: [-0.392, 0, -0.011], to: [-0.392, 0, 0.066], radius: 0.045}
  - {name: wrist_1, link: wrist_1_link, from: [0, 0.018, 0], to: [0, -0.013, 0], radius: 0.045}
  - {name: wrist_2, link: wrist_2_link, from: [0, -0.018, 0], to: [0, 0.013, 0], radius: 0.045}
  - {name: wrist_3, link: wrist_3_link, from: [0, 0, -0.054], to: [0, 0, -0.034], radius: 0.038}

looks:
  link_color: "#cfd3d6"
  joint_color: "#7fb2d8"
  shapes:
    - {link: base_link_inertia, from: [0, 0, 0], to: [0, 0, 0.018], radius: 0.075}
    - {link: base_link_inertia, from: [0, 0, 0.018], to: [0, 0, 0.097], radius: 0.059}
    - {link: shoulder_link, from: [0, 0, -0.066], to: [0, 0, 0.057], radius: 0.06, color: &grey "#8b9096"}
    - {link: shoulder_link, from: [0, 0, 0.057], to: [0, 0, 0.072], radius: 0.058, color: joint}
    - {link: shoulder_link, from: [0, 0, 0], to: [0, -0.072, 0], radius: 0.059, color: *grey}
    - {link: upper_arm_link, from: [0, 0, 0.072], to: [0, 0, 0.195], radius: 0.06, color: *grey}
    - {link: upper_arm_link, from: [0, 0, 0.195], to: [0, 0, 0.21], radius: 0.058, color: joint}
    - {link: upper_arm_link, from: [-0.425, 0, 0.072], to: [-0.425, 0, 0.195], radius: 0.06, color: *grey}
    - {link: upper_arm_link, from: [-0.425, 0, 0.195], to: [-0.425, 0, 0.21], radius: 0.058, color: joint}
    - {link: upper_arm_link, from: [0, 0, 0.138], to: [-0.425, 0, 0.138], radius: 0.046}
    - {link: forearm_link, from: [0, 0, -0.035], to: [0, 0, 0.072], radius: 0.058, color: *grey}
    - {link: forearm_link, from: [0, 0, 0.007], to: [-0.392, 0, 0.007], radius: 0.037}
    - {link: forearm_link, from: [-0.392, 0, -0.037], to: [-0.392, 0, 0.086], radius: 0.04, color: *grey}
    - {link: forearm_link, from: [-0.392, 0, -0.048], to: [-0.392, 0, -0.037], radius: 0.038, color: joint}
    - {link: wrist_1_link, from: [0, 0, -0.048], to: [0, 0, 0], radius: 0.038}
    - {link: wrist_1_link, from: [0, 0.044, 0], to: [0, -0.052, 0], radius: 0.04, color: *grey}
    - {link: wrist_1_link, from: [0, 0.044, 0], to: [0, 0.055, 0], radius: 0.038, color: joint}
    - {link: wrist_2_link, from: [0, 0, -0.048], to: [0, 0, 0], radius: 0.038}
    - {link: wrist_2_link, from: [0, -0.044, 0], to: [0, 0.056, 0], radius: 0.04, color: *grey}
    - {link: wrist_2_link, from: [0, -0.044, 0], to: [0, -0.055, 0], radius: 0.038, color: joint}
    - {link: wrist_3_link, from: [0, 0, -0.044], to: [0, 0, -0.008], radius: 0.038}
    - {link: wrist_3_link, from: [0, 0, -0.008], to: [0, 0, 0], radius: 0.032, color: *grey}
