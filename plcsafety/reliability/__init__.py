"""Calculates PFH, PFD, SIL and PL. This package opens no connection and reads no clock."""
