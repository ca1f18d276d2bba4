"""The built-in procedures, a folder for each."""
