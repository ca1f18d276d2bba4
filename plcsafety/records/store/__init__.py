"""Where runs are stored.

- A finished run, including a finished guided run, is stored as a record in the log: see `log.py`.
- An unfinished guided run is stored in a JSON file beside the log: see `guided_run_journal.py`.
- A result that the log could not take is stored in a JSON file beside the log: see `rescue.py`.
"""
