"""Talking to devices, and reading hardware exports."""
