"""Whether a record still counts (`invalidation.py`), and when each test is due (`schedule.py`)."""
