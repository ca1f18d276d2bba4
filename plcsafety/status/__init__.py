"""Collects the libraries, exports and device data that the rating and the test schedule need."""
