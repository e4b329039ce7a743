"""The package's public functions, classes and methods, as introspection finds them."""

import dataclasses
import inspect

import ringmark


def is_record(kind):
    """Results and errors, which only the package makes."""
    return dataclasses.is_dataclass(kind) or issubclass(kind, tuple | Exception)


def public_callables():
    found = {}
    for name in ringmark.__all__:
        member = getattr(ringmark, name)
        if inspect.isclass(member) and is_record(member):
            continue
        found[name] = member
        if inspect.isclass(member):
            methods = inspect.getmembers(member, inspect.isroutine)
            found |= {f"{name}.{method}": code for method, code in methods if not method.startswith("_")}
    return found
