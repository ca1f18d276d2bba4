"""The report. `dossier.py` gathers its data, `compose.py` builds a document, and `html.py` or `pdf.py` renders it."""
