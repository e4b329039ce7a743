"""Devices, and the one engine that the process has for each."""

from __future__ import annotations

from typing import NamedTuple

from ringmark import _native
from ringmark._driver import find_driver


class Device(NamedTuple):
    number: int
    name: str
    kind: str
    platform: str
    driver: str
    compute_units: int
    memory_bytes: int
    doubles: bool


def devices() -> list[Device]:
    """Every OpenCL device, GPUs first. Finding none is an error."""
    find_driver()
    return [Device(*facts) for facts in _native.devices()]


def name_of(device: int | str | None) -> str | None:
    return None if device is None else str(device)


_engines: dict[tuple[str | None, str | None], _native.Handle] = {}


def engine_for(device: int | str | None, profile: str | None) -> _native.Handle:
    # With no lock, which a fork could leave held. Of two threads that race, both get the first one's engine.
    wanted = name_of(device), profile
    if wanted not in _engines:
        find_driver()
        _engines.setdefault(wanted, _native.engine(*wanted))
    return _engines[wanted]
