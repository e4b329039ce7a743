"""What is left of a key that has been dropped."""

import copy
import ctypes
import gc

import numpy as np
import pytest
import ringmark
from ringmark import _key, _markers

PICTURE = np.full((256, 384, 3), 128, np.uint8)


@pytest.fixture(autouse=True)
def no_markers_and_no_collector():
    """A key must go with its last reference."""
    _markers._kept.clear()
    gc.disable()
    yield
    gc.enable()


def test_its_marker_goes_with_it_even_after_an_error():
    key = ringmark.Key.generate()
    with pytest.raises(ringmark.SkippedError):
        ringmark.embed(PICTURE[:50], key)
    assert len(_markers._kept) == 1
    del key
    assert not _markers._kept


def test_an_equal_key_shares_its_marker_and_outlives_it():
    key = ringmark.Key.generate()
    twin, marked = copy.copy(key), ringmark.embed(PICTURE, key)
    assert ringmark.detect(marked, twin) and len(_markers._kept) == 1
    del key
    assert ringmark.detect(marked, twin)


def test_few_markers_are_kept_for_many_keys():
    keys = [ringmark.Key.generate() for _ in range(_markers.KEPT_MARKERS + 1)]
    for key in keys:
        ringmark.detect_each([], key)
    assert len(_markers._kept) == _markers.KEPT_MARKERS


def test_its_secret_is_wiped_in_place(monkeypatch):
    """The memory is read just before it is freed."""
    key, wipe, left = ringmark.Key(bytes(range(32))), _key.Secret.__del__, []
    address = ctypes.addressof(ctypes.c_char.from_buffer(key._secret))
    monkeypatch.setattr(
        _key.Secret, "__del__", lambda secret: (wipe(secret), left.append(ctypes.string_at(address, 32)))
    )
    assert ctypes.string_at(address, 32) == bytes(range(32))
    del key
    assert left == [bytes(32)]
