"""Size limits for input files. Each is far above any real file, and bounds the time and memory for a bad one."""

MB = 1024 * 1024

YAML_BYTES = 16 * MB
YAML_NODES = 2_000_000  # counted with every alias expanded
XML_BYTES = 64 * MB
XML_NODES = 1_500_000  # elements and attributes
TABLE_BYTES = 128 * MB
RECORDING_BYTES = 1024 * MB
RECORDING_ROWS = 25_000_000
WORKBOOK_BYTES = 128 * MB  # unpacked
WORKBOOK_RATIO = 200  # unpacked to packed, for workbooks above 1 MB unpacked
LINE_CHARACTERS = MB
COLUMNS = 2_000
ROWS = 10_000_000
DEPTH = 64
GRID_CELLS = 1_000_000  # of a sheet that is read whole
