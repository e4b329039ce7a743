"""The secret of a watermark."""

from __future__ import annotations

import hmac
import os
from typing import TypeAlias

from ringmark import _native
from ringmark._errors import ArgumentError

AnyPath: TypeAlias = str | os.PathLike[str]


class Key:
    """Whoever has it can find, forge and remove its marks. It pickles, so that workers can have it."""

    __slots__ = ("_secret",)

    def __init__(self, secret: bytes) -> None:
        if not isinstance(secret, bytes) or len(secret) != 32:
            raise ArgumentError("a key is 32 bytes: use Key.generate(), Key.load() or Key.parse()")
        self._secret = secret

    @classmethod
    def generate(cls) -> Key:
        return cls(_native.generate_key())

    @classmethod
    def load(cls, path: AnyPath) -> Key:
        """From a file of `ringmark keygen` or save()."""
        return cls(_native.read_key_file(os.fsencode(path)))

    @classmethod
    def parse(cls, text: str) -> Key:
        """From the text of such a file."""
        return cls(_native.parse_key(text))

    def save(self, path: AnyPath) -> None:
        """To a new file that only its owner can read."""
        _native.write_key_file(os.fsencode(path), self._secret)

    def reveal(self) -> str:
        """The text that parse() takes."""
        return _native.format_key(self._secret)

    def __reduce__(self) -> tuple[type[Key], tuple[bytes]]:
        return Key, (self._secret,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and hmac.compare_digest(self._secret, other._secret)

    def __hash__(self) -> int:
        return hash(self._secret)

    def __repr__(self) -> str:
        return "<ringmark.Key>"
