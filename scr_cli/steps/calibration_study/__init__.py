"""calibration-study: own funds under several equally valid calibrations."""
