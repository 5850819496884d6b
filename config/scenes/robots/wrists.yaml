# Sigmaban with a force sensor in each forearm. Its arms follow whoever pulls them.
format: 1
extends: sigmaban
force_sensors:
  left_wrist: {frame: left_arm_tip, admittance: {}}
  right_wrist: {frame: right_arm_tip, admittance: {}}
