"""Loads the user's own safety logic from a Python file.

Only the command line can name that file, because a project file must never cause code to run.
"""

import importlib.util
import sys
import traceback
from pathlib import Path
from typing import cast

from plcsafety.errors import InputError, suggest
from plcsafety_simulators.logic.own_logic import Factory


def load_logic(reference: str, folder: Path = Path()) -> Factory:
    """Run the file of `reference`, which is FILE.py:NAME, and return its function NAME."""
    file, _, name = reference.rpartition(":")
    path = folder / file
    spec = importlib.util.spec_from_file_location(f"plcsafety_logic_{path.stem}", path)
    if not name.isidentifier() or spec is None or spec.loader is None:
        raise InputError(f"'{reference}' does not name a factory of logic. Write it like logic.py:make.")
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the name and the folder.")
    module = importlib.util.module_from_spec(spec)
    sys.modules[spec.name] = module
    sys.path.append(str(path.resolve().parent))  # The file may import others from its folder.
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as problem:
        frames = [frame for frame in traceback.extract_tb(problem.__traceback__) if frame.filename == spec.origin]
        line = frames[-1].lineno if frames else getattr(problem, "lineno", None) or 1
        raise InputError(
            f"{path}:{line}: it does not load ({type(problem).__name__}: {problem}). Correct it."
        ) from None
    factory = getattr(module, name, None)
    if not callable(factory):
        defined = (key for key, value in vars(module).items() if callable(value) and not key.startswith("_"))
        raise InputError(f"{path}: it has no function '{name}'. {suggest(name, defined)}")
    return cast(Factory, factory)
