"""The type of an argument that names a file."""

import os

File = str | os.PathLike[str]
