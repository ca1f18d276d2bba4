"""Whether a record still counts, and when each test is due."""
