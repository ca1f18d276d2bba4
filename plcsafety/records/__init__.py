"""The log of test runs, and the schedule that follows from it."""
