"""Writes a first project file, for `plcsafety init` and `plcsafety demo`."""
