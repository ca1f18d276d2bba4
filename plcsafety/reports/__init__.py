"""The report.

`report_data.py` gathers the data, `compose.py` makes a document, and `html.py` or `pdf.py` renders it.
"""
