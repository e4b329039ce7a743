"""Keywords are named and typed. typed_program.py has what mypy must make of them."""

import ast
import inspect
import typing
from pathlib import Path

import pytest
import ringmark
from public_api import public_callables

MODULES = sorted(Path(ringmark.__file__).parent.glob("*.py*"))


@pytest.mark.parametrize("module", MODULES, ids=lambda path: path.name)
def test_nothing_is_any_and_no_keyword_is_unnamed(module):
    for node in ast.walk(ast.parse(module.read_text())):
        assert "Any" not in (getattr(node, field, None) for field in ("id", "attr", "name"))
        assert not getattr(node, "kwarg", None)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, code in public_callables().items()
        if inspect.isfunction(code) and typing.get_overloads(code)
    ],
)
def test_the_overloads_have_the_functions_parameters(name):
    function = public_callables()[name]
    without_effect = {
        "mul": {"plain_modulus"},
        "ntt": {"method", "sum", "tune", "a_bound", "b_bound", "b_form", "plain_modulus"},
    }
    expected = [
        each for each in inspect.signature(function).parameters if each not in without_effect.get(name, ())
    ]
    for overload in typing.get_overloads(function):
        assert list(inspect.signature(overload).parameters) == expected
