"""One document model, its charts, and its HTML and PDF renderers."""
