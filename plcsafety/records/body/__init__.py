"""The body of a record as typed values. Only this package knows the keys of the stored JSON objects.

Start with `record_body.RecordBody`: `from_json` is the one reader, and `to_json` the one writer.
"""
