"""An exception for each of the libraries' statuses. It carries their message."""

from collections.abc import Collection, Sequence


class Error(Exception):
    """The base of all that Ringmark raises."""


class ArgumentError(Error, ValueError):
    """A wrong option, type or shape."""


class OutOfMemoryError(Error, MemoryError):
    """The host or the device has too little."""


class DeviceError(Error, RuntimeError):
    """An OpenCL call failed, or the driver gives wrong answers."""


class NoDeviceError(DeviceError):
    """There is no OpenCL driver, or no device of that name."""


class ForkError(DeviceError):
    """The process is a fork of one that had used a device."""


class UnsupportedError(Error):
    """This method or device cannot do the job, or not exactly."""


class RangeError(Error, ValueError):
    """A value is outside its bound or its type, or an image cannot hold a mark."""


class FileError(Error, OSError):
    """A file cannot be read or written."""


class FormatError(Error, ValueError):
    """Stored data is damaged, or of an unknown kind or version."""


class SkippedError(Error, ValueError):
    """An image is sound but was left alone: too small, already marked, or in a format that cannot be marked."""


def error_of(status: int, message: str) -> Error:
    kinds = (
        SkippedError,
        ArgumentError,
        OutOfMemoryError,
        NoDeviceError,
        DeviceError,
        UnsupportedError,
        RangeError,
        FileError,
        FormatError,
    )
    if message.startswith("no OpenCL device found"):
        message += ", or pip install 'ringmark[cpu]'"
    return (kinds[status] if status < len(kinds) else Error)(message)


def fork_error() -> Error:
    return ForkError(
        "this process was forked from one that had used Ringmark, and no OpenCL driver survives a fork. "
        "Start workers with multiprocessing.get_context('spawn'), or use threads"
    )


def choice(option: str, value: str | None, choices: Sequence[str | None]) -> int:
    if value not in choices:
        raise ArgumentError(f"{option} takes {', '.join(map(repr, choices))}, not {value!r}")
    return choices.index(value)


def refuse_unknown(options: Collection[str]) -> None:
    if options:
        raise TypeError(f"there is no option {min(options)!r}")
