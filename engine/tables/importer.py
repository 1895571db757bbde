"""Reads a data set's file into clean columns."""

from engine.tables.columns import Columns
from engine.tables.dataset import Dataset


def read_dataset(dataset: Dataset, time_unit: str) -> Columns:
    raise NotImplementedError
