"""Marks a line of a guided run's text as a status, and not an instruction."""


class StatusLine(str):
    """A line that only reports, such as the result of a step. The operator need not act on it."""
