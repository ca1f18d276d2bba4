"""Recognises samples that the log already holds, so that one recording counts only once."""
