"""An exception for each of the libraries' statuses. It carries their message."""

from ringmark import _native


class Error(Exception):
    """The base of all that Ringmark raises."""


class ArgumentError(Error, ValueError):
    """A wrong option, type or shape. The message names the parameter."""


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


KINDS: dict[int, type[Error]] = {
    _native.STATUSES["argument"]: ArgumentError,
    _native.STATUSES["memory"]: OutOfMemoryError,
    _native.STATUSES["no device"]: NoDeviceError,
    _native.STATUSES["device"]: DeviceError,
    _native.STATUSES["unsupported"]: UnsupportedError,
    _native.STATUSES["range"]: RangeError,
    _native.STATUSES["io"]: FileError,
    _native.STATUSES["format"]: FormatError,
}


def error_of(status: int, message: str) -> Error:
    if message.startswith("no OpenCL device found"):
        message += ", or pip install 'ringmark[cpu]'"
    return KINDS.get(status, Error)(message)


def fork_error() -> Error:
    return ForkError(
        "this process was forked from one that had used Ringmark, and no OpenCL driver survives a fork. "
        "Start workers with multiprocessing.get_context('spawn'), or use threads"
    )
