# Unimation PUMA 560, in Craig's frames: the base frame is at the shoulder, about 660 mm above the foot
# of the pedestal, and tool0 is the centre of the wrist.
format: 1
name: puma560
convention: modified
units: {length: mm, angle: deg}

# The speeds and accelerations are estimates: check them before you drive a real arm.
joints:
  - {name: joint_1, limits: [-160, 160], max_velocity: 82, max_acceleration: 200}
  - {name: joint_2, alpha: -90, limits: [-225, 45], max_velocity: 54, max_acceleration: 200}
  - {name: joint_3, a: 431.8, d: 149.09, limits: [-225, 45], max_velocity: 122, max_acceleration: 300}
  - {name: joint_4, a: 20.3, alpha: -90, d: 433.07,
     limits: [-110, 170], max_velocity: 228, max_acceleration: 600}
  - {name: joint_5, alpha: 90, limits: [-100, 100], max_velocity: 241, max_acceleration: 600}
  - {name: joint_6, alpha: -90, limits: [-266, 266], max_velocity: 228, max_acceleration: 600}
home: [0, -45, 0, 0, 45, 0]

# Estimates, not measured on an arm.
capsules:
  - {name: pedestal, link: base_link, from: [0, 0, -660], to: [0, 0, -120], radius: 80}
  - {name: shoulder, link: link_1, from: [0, -30, 0], to: [0, 110, 0], radius: 85}
  - {name: upper_arm_top, link: link_2, from: [-140, -70, 245], to: [440, -15, 245], radius: 70}
  - {name: upper_arm_bottom, link: link_2, from: [-140, 70, 245], to: [440, 15, 245], radius: 70}
  - {name: forearm, link: link_3, from: [10, -55, 0], to: [20.3, 360, 0], radius: 58}
  - {name: wrist, link: link_5, from: [0, 0, 0], to: [0, 20, 0], radius: 42}

looks:
  link_color: "#ddd5bd"
  joint_color: "#5a4636"
  shapes:
    - {link: base_link, from: [0, 0, -660], to: [0, 0, -635], radius: 190, color: joint}
    - {link: base_link, from: [0, 0, -635], to: [0, 0, -110], radius: 80}
    - {link: base_link, from: [-115, 0, -635], to: [-115, 0, -420], radius: 55, color: joint}
    - {link: link_1, from: [0, 0, -110], to: [0, 0, -90], radius: 84, color: joint}
    - {link: link_1, from: [0, 0, -90], to: [0, 0, 0], radius: 80}
    - {link: link_1, from: [0, -90, 0], to: [0, 175, 0], radius: 85}
    - {link: link_1, from: [0, 175, 0], to: [0, 195, 0], radius: 78, color: joint}
    - {link: link_2, from: [-90, 0, 195], to: [-90, 0, 295], radius: 125}
    - {link: link_2, size: [180, 250, 100], xyz: [0, 0, 245]}
    - {link: link_2, size: [346, 125, 100], xyz: [252, 37, 245], rpy: [0, 0, -8.5]}
    - {link: link_2, size: [346, 125, 100], xyz: [252, -37, 245], rpy: [0, 0, 8.5]}
    - {link: link_2, from: [431.8, 0, 195], to: [431.8, 0, 295], radius: 74}
    - {link: link_2, from: [0, 0, 295], to: [0, 0, 301], radius: 60, color: joint}
    - {link: link_2, from: [431.8, 0, 189], to: [431.8, 0, 301], radius: 45, color: joint}
    - {link: link_3, from: [10, -40, -42], to: [10, -40, 42], radius: 72}
    - {link: link_3, size: [72, 394, 84], xyz: [30.5, 153, 0], rpy: [0, 0, 4.5]}
    - {link: link_3, size: [72, 394, 84], xyz: [-0.5, 153, 0], rpy: [0, 0, -7.5]}
    - {link: link_4, from: [0, 0, -85], to: [0, 0, -25], radius: 41, color: joint}
    - {link: link_4, from: [0, -38, 0], to: [0, 38, 0], radius: 36}
    - {link: link_5, radius: 39, color: joint}
    - {link: link_6, from: [0, 0, 0], to: [0, 0, 48], radius: 16, color: joint}
    - {link: link_6, from: [0, 0, 48], to: [0, 0, 56], radius: 26, color: "#a8acb0"}
