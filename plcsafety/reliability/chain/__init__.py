"""A safety function as a chain of links, and its rating."""
