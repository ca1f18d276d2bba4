"""Judges: from a trace and limits to verdicts. They are pure, and never learn where a trace came from."""
