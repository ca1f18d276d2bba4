"""The machines of the mutation test. Each module here has a list of them, `SUBJECTS`."""

from importlib import import_module
from pkgutil import iter_modules

SUBJECTS = {
    subject.machine: subject
    for module in iter_modules(__path__)
    for subject in import_module(f"{__name__}.{module.name}").SUBJECTS
}
