"""One reading layer for every file a user hands over: text, numbers, YAML, XML and tables."""
