"""A mode selector switch."""
