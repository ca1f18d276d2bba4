"""The log of test runs, and the schedule of proof tests that follows from it."""
