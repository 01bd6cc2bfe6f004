"""Reading robot and calibration files, from bytes to a checked model."""
