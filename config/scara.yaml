# The everyday name of class RS.
format: 1
name: scara
extends: arm_rs
