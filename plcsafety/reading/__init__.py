"""Reads the files that users supply: text, numbers, YAML, XML and tables."""
