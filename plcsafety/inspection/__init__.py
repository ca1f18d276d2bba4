"""Summarises a file of any kind that plcsafety reads, for `plcsafety inspect`."""
