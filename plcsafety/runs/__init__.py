"""Test runs: live, imported, guided and scripted, and writing their records."""
