"""The secret of a watermark."""

from __future__ import annotations

import hashlib
import hmac

from ringmark import _checks, _native
from ringmark._checks import AnyPath
from ringmark._errors import ArgumentError

SECRET_BYTES = 32


class Secret(bytearray):
    """Bytes that are wiped when they are dropped."""

    __slots__ = ()

    def __del__(self) -> None:
        self[:] = bytes(len(self))  # in place, since the size stays


class Key:
    """Whoever has it can find, forge and remove its marks. It pickles, so that workers can have it.

    When it is dropped, its copy of the secret is wiped, and so is all that was derived from that.

    >>> import ringmark
    >>> ringmark.Key(bytes(range(32)))
    <ringmark.Key>
    """

    __slots__ = ("__weakref__", "_secret")

    def __init__(self, secret: bytes | bytearray) -> None:
        if not isinstance(secret, bytes | bytearray) or len(secret) != SECRET_BYTES:
            raise ArgumentError(
                f"secret takes {SECRET_BYTES} bytes: use Key.generate(), Key.load() or Key.parse()"
            )
        self._secret = Secret(secret)

    @classmethod
    def generate(cls) -> Key:
        """From the system's random source.

        >>> import ringmark
        >>> ringmark.Key.generate() == ringmark.Key.generate()
        False
        """
        key = cls(bytes(SECRET_BYTES))
        _native.generate_key(key._secret)
        return key

    @classmethod
    def load(cls, path: AnyPath) -> Key:
        """From a file of `ringmark keygen` or save().

        >>> import ringmark
        >>> key = ringmark.Key.generate()
        >>> key.save("my.key")
        >>> ringmark.Key.load("my.key") == key
        True
        """
        key = cls(bytes(SECRET_BYTES))
        _native.read_key_file(_checks.path("path", path), key._secret)
        return key

    @classmethod
    def parse(cls, text: str) -> Key:
        """From the text of a key file.

        >>> import ringmark
        >>> key = ringmark.Key.generate()
        >>> ringmark.Key.parse(key.reveal()) == key
        True
        """
        if not isinstance(text, str) or not _checks.is_plain_text(
            text
        ):  # the message must not show what may be a secret
            raise ArgumentError("text takes the string that Key.reveal() gives")
        key = cls(bytes(SECRET_BYTES))
        _native.parse_key(text, key._secret)
        return key

    def save(self, path: AnyPath) -> None:
        """To a new file that only its owner can read.

        >>> import os, ringmark
        >>> ringmark.Key.generate().save("my.key")
        >>> oct(os.stat("my.key").st_mode & 0o777)
        '0o600'
        """
        _native.write_key_file(_checks.path("path", path), self._secret)

    def reveal(self) -> str:
        """The text that parse() takes. Python cannot wipe a string.

        >>> import ringmark
        >>> ringmark.Key.generate().reveal().startswith("ringmark")
        True
        """
        return _native.format_key(self._secret)

    @property
    def id(self) -> str:
        """The 16 hex digits by which ledgers and reports name it. They tell nothing of the secret."""
        return _native.key_id(self._secret)

    def _fingerprint(self) -> bytes:
        return hashlib.sha256(self._secret).digest()

    def __reduce__(self) -> tuple[type[Key], tuple[bytes]]:
        return Key, (bytes(self._secret),)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and hmac.compare_digest(self._secret, other._secret)

    def __hash__(self) -> int:
        return hash(self._fingerprint())

    def __repr__(self) -> str:
        return "<ringmark.Key>"


def checked_key(key: object) -> Key:
    if not isinstance(key, Key):  # the message must not show what may be a secret
        raise ArgumentError(f"key must be a ringmark.Key, not {type(key).__name__}: Key.load() reads a file")
    return key
