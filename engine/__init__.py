"""Reliability calculations, with no Qt. What is exported here is the public API."""

from engine.base.errors import (
    AmbiguousData,
    InvalidData,
    InvalidModel,
    NoMaximum,
    NotIdentifiable,
    ProjectFileError,
    Refusal,
    TooLarge,
)
from engine.base.version import VERSION as __version__
from engine.fitting.data import LifeData
from engine.fitting.fit import Fit, fit
from engine.laws.catalogue import make_law
from engine.laws.law import Law
from engine.project.file import run_file

__all__ = [
    "AmbiguousData",
    "Fit",
    "InvalidData",
    "InvalidModel",
    "Law",
    "LifeData",
    "NoMaximum",
    "NotIdentifiable",
    "ProjectFileError",
    "Refusal",
    "TooLarge",
    "__version__",
    "fit",
    "make_law",
    "run_file",
]
