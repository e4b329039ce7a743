"""No argument is cut short, coerced or ignored: it is used whole, or an ArgumentError names its parameter.

Every public parameter has a row, and each row is tried with every probe. A probe must be refused unless the row says
what comes of it.
"""

import inspect
import re

import array_rows
import mark_rows
import numpy as np
import pytest
import ringmark
import trace_rows
from public_api import public_callables

TABLE = array_rows.ROWS | mark_rows.ROWS | trace_rows.ROWS
PROBES = [
    *(None, True, False, 0, 1, -1, -(10**5000), 1.0, 2.5j, float("nan"), object()),
    *("", "1\0", "a\ud800", b"", b"1\0", {}, {2: 3}, {2}),
    *([], (), [None], [True, None], [2.0, 3, 4], ["2\0"], [[2], [3, 4]]),
    *(np.array([]), np.array(2.5j), np.array([[[2.5]]]), np.ma.array([2, 3, 4, 5], mask=[0, 1, 0, 0])),
]


def shown(value):
    return "huge" if type(value) is int and value.bit_length() > 999 else f"{type(value).__name__} {value!r}"


def is_named(parameter, message):
    """A name of one letter could be any word, so it must come first: as in "b must" or "add(a, b): "."""
    start = r"^(\w+\()?(\w+, )*" if len(parameter) == 1 else r"\b"
    return re.search(rf"{start}{parameter}\b", message) is not None


def test_every_parameter_has_a_row():
    parameters = {
        (name, parameter)
        for name, function in public_callables().items()
        for parameter in inspect.signature(function).parameters.keys() - {"self"}
    }
    assert set(TABLE) == parameters


@pytest.mark.filterwarnings("ignore:.*taken for Windows-1252")
@pytest.mark.parametrize("function, parameter", TABLE)
def test_an_argument_is_used_whole_or_refused_by_name(function, parameter, in_own_folder):
    row = TABLE[function, parameter]
    assert row.takes
    for value, expected in row.takes:  # first, so that a cache has met them
        assert row.observe(value) == (expected() if callable(expected) else expected), shown(value)
    for value, kind in row.fails:
        with pytest.raises(kind):
            row.observe(value)
    known = {shown(value) for value, _ in (*row.takes, *row.fails)}
    faults = []
    for value in (*row.refuses, *(probe for probe in PROBES if shown(probe) not in known)):
        try:
            faults.append(f"{shown(value)} gave {row.observe(value)!r:.60}")
        except Exception as error:
            if not isinstance(error, ringmark.ArgumentError) or not is_named(parameter, str(error)):
                faults.append(f"{shown(value)} raised {error!r}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", public_callables())
def test_an_unknown_keyword_is_a_type_error(name):
    with pytest.raises(TypeError, match="modulus"):
        public_callables()[name](modulus=17)
