"""Devices, and the one engine that the process has for each device and profile."""

from __future__ import annotations

import functools
import os
from typing import NamedTuple

from ringmark import _checks, _native
from ringmark._driver import find_driver
from ringmark._errors import ArgumentError

MAX_DEVICE_NUMBER = 2**31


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
    """Every OpenCL device, GPUs first. Finding none is an error.

    >>> import ringmark
    >>> ringmark.devices()[0].number
    0
    """
    find_driver()
    return [Device(number, *facts) for number, facts in enumerate(_native.devices())]


@functools.cache
def number_named(name: str) -> int:
    if name.isascii() and name.isdigit():
        return int(name)
    find_driver()
    # Of several devices that are alike, a name means the first.
    return _native.devices().index(_native.describe(_native.engine(name, "")))


def device_number(device: object) -> int:
    if device is None:
        return number_named(os.environ.get("RINGMARK_DEVICE") or "0")
    if isinstance(device, str):
        return number_named(_checks.string("device", device))
    return _checks.integer("device", device, 0, MAX_DEVICE_NUMBER)


def profile_text(profile: object) -> str:
    if profile is None:
        return os.environ.get("RINGMARK_PROFILE", "")
    return _checks.string("profile", profile, may_be_empty=True)


class Engine(NamedTuple):
    handle: _native.Handle
    device: int
    profile: str


_engines: dict[tuple[int, str], Engine] = {}


def engine_for(device: object, profile: object) -> Engine:
    # With no lock, which a fork could leave held. Of two threads that race, both get the first one's engine.
    number, words = wanted = device_number(device), profile_text(profile)
    if wanted not in _engines:
        find_driver()
        with _checks.naming("profile"):
            _engines.setdefault(wanted, Engine(_native.engine(str(number), words), number, words))
    return _engines[wanted]


def confirm_engine(engine: Engine, holder: str, device: object, profile: object) -> Engine:
    """The engine of the array `holder`, which `device` and `profile` must mean if they are given."""
    if device is not None and device_number(device) != engine.device:
        raise ArgumentError(f"device is {device!r}, but {holder} is on device {engine.device}")
    if profile is not None and profile_text(profile) != engine.profile:
        raise ArgumentError(
            f"profile is {profile!r}, but {holder} was made for the profile {engine.profile!r}"
        )
    return engine
