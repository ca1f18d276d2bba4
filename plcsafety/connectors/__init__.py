"""Connectors, which communicate with devices, and readers of hardware exports."""
