"""Arithmetic on several parameter sets at once, each in a lane. Compiled kernels use ``lanes.pxd``.

A loop that never branches on a `Lanes` value reads like one on numbers. In Python the value is an array with
every set in it. In C it is one of the processor's vectors, and the loop runs once for every `LANES` sets.
"""

import sys
from typing import TypeAlias

import numpy as np

from ..._typing import Array

Lanes: TypeAlias = Array
LANES = sys.maxsize


def lane_numbers(first: int, count: int) -> Array:
    """The numbers of the sets from `first` on, out of `count`. In C, spare lanes repeat the last."""
    return np.arange(first, count).squeeze()[()]  # A lone set is far quicker as a scalar.


def take(values: Array, places: Array, offset: int) -> Lanes:
    return values[places + offset]


def put(values: Array, places: Array, lanes: Lanes) -> None:
    values[places] = lanes


def log_of(lanes: Lanes) -> Lanes:
    return np.log(lanes)


def extreme(lanes: Lanes, largest: bool) -> float:
    return lanes.max() if largest else lanes.min()


def flushed(lanes: Lanes) -> Lanes:
    """Zero what would soon have a denormal square. As in `flush_denormals`, only C needs it."""
    return lanes
