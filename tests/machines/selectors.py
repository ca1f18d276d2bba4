"""Builds a machine with a mode selector."""

from machines.builders import machine


def selector(positions=3, limits=None, **options):
    inputs = [*(f"position_{number}" for number in range(1, positions + 1)), "reset"]
    return machine("mode_selection", inputs, ["output_on"], {"response_time": "100 ms", **(limits or {})}, **options)
