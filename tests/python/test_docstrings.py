"""Each public function, class and method has an example, which runs with nothing set up for it."""

import doctest

import pytest
from public_api import public_callables

CALLABLES = public_callables()


@pytest.mark.parametrize("name", CALLABLES)
def test_example(name, in_own_folder):
    example = doctest.DocTestParser().get_doctest(CALLABLES[name].__doc__ or "", {}, name, None, 0)
    assert any(name.split(".")[-1] + "(" in step.source for step in example.examples)
    assert any(step.want for step in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0
