# Three links in a plane. An example, not a product: its lengths and limits are made up.
format: 1
name: planar_rrr
convention: standard
units: {length: m, angle: deg}
joints:
  - {type: revolute, a: 0.4, limits: [-180, 180], max_velocity: 120, max_acceleration: 300}
  - {type: revolute, a: 0.3, limits: [-180, 180], max_velocity: 120, max_acceleration: 300}
  - {type: revolute, a: 0.15, limits: [-180, 180], max_velocity: 120, max_acceleration: 300}
home: [-30, 75, -45]
