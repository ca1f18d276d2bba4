"""Siemens S7 over ISO-on-TCP, on python-snap7."""
