"""Reads recordings that other tools have made into traces.

1. `opening` recognises a file's format, with the readers in `formats` or with `vcd`.
2. `mapping` finds the column of each role.
3. `tabular` and `body` read those columns as series of numbers.
4. `shaping` turns each series into a channel, with `levels` for voltages and `edges` for brackets.

`recording.read_source` carries out steps 2 to 4, and `joining` combines several recordings.
"""
