"""The calculation methods, a file for each."""
