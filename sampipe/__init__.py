"""From input-output tables to a balanced SAM and solved policy scenarios.

The names in `__all__` are the public interface. Everything else may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from sampipe.errors import DataError, InputError, SampipeError, SampipeWarning, SolveError
from sampipe.version import __version__ as __version__

if _TYPE_CHECKING:
    from sampipe.api import aggregate, balance, calibrate, multipliers, split, sweep, validate
    from sampipe.experiments.dynamics.run import solve_path
    from sampipe.readers.bea import read_bea
    from sampipe.readers.eurostat import read_eurostat
    from sampipe.readers.implan import read_implan
    from sampipe.readers.io import read_io
    from sampipe.readers.oecd import read_oecd
    from sampipe.readers.sam import read_sam
    from sampipe.readers.sut import read_sut
    from sampipe.sam import SAM

__all__ = [
    "SAM",
    "DataError",
    "InputError",
    "SampipeError",
    "SampipeWarning",
    "SolveError",
    "aggregate",
    "balance",
    "calibrate",
    "multipliers",
    "read_bea",
    "read_eurostat",
    "read_implan",
    "read_io",
    "read_oecd",
    "read_sam",
    "read_sut",
    "solve_path",
    "split",
    "sweep",
    "validate",
]

# Names load on first use, so that the command line starts without pandas.
_HOMES = {
    "SAM": "sam",
    "read_sam": "readers.sam",
    "read_io": "readers.io",
    "aggregate": "api",
    "balance": "api",
    "calibrate": "api",
    "validate": "api",
    "split": "api",
    "solve_path": "experiments.dynamics.run",
    "sweep": "api",
    "multipliers": "api",
    "read_sut": "readers.sut",
    "read_bea": "readers.bea",
    "read_implan": "readers.implan",
    "read_oecd": "readers.oecd",
    "read_eurostat": "readers.eurostat",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'sampipe' has no attribute '{name}'")
    return getattr(_import_module(f"sampipe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
