"""The form of test_arguments.py's table."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import ringmark


class Row(NamedTuple):
    """One parameter of one function."""

    observe: Callable  # makes a call with the value, and gives what came of it
    takes: list  # pairs of a value and what must come of it, or a function that works that out
    refuses: list = ()  # besides the values that every row is tried with
    fails: list = ()  # pairs of a value that is well formed, and the error that it then meets


def second_device(expected):
    """The probe 1, as `takes` and `fails` for a device. Not every machine has two."""
    return ([(1, expected)], []) if len(ringmark.devices()) > 1 else ([], [(1, ringmark.NoDeviceError)])


def flag(observe, if_false, if_true):
    return Row(
        observe, [(False, if_false), (0, if_false), (True, if_true), (1, if_true), (np.True_, if_true)]
    )
