"""Exact polynomial products and invisible watermarks, in batches, on any OpenCL device."""

from ringmark import _exit, _native
from ringmark import seal as seal
from ringmark._device_arrays import DeviceArray, Prepared, prepare, to_device
from ringmark._engine import Device, devices
from ringmark._errors import (
    ArgumentError,
    DeviceError,
    Error,
    FileError,
    ForkError,
    FormatError,
    NoDeviceError,
    OutOfMemoryError,
    RangeError,
    SkippedError,
    UnsupportedError,
)
from ringmark._fft import fft
from ringmark._folders import detect_folder, embed_folder
from ringmark._joining import concatenate, stack
from ringmark._key import Key
from ringmark._ledger import ledger_forget, ledger_list
from ringmark._marks import detect, detect_each, embed, embed_each
from ringmark._plan import Plan
from ringmark._products import mul, ntt
from ringmark._results import Detection, Embedding, Find, Record, Region
from ringmark._traces import Original, Suspect, Trace, trace, trace_folder

_exit.register()

__version__: str = _native.version
__all__ = [
    "ArgumentError",
    "Detection",
    "Device",
    "DeviceArray",
    "DeviceError",
    "Embedding",
    "Error",
    "FileError",
    "Find",
    "ForkError",
    "FormatError",
    "Key",
    "NoDeviceError",
    "Original",
    "OutOfMemoryError",
    "Plan",
    "Prepared",
    "RangeError",
    "Record",
    "Region",
    "SkippedError",
    "Suspect",
    "Trace",
    "UnsupportedError",
    "concatenate",
    "detect",
    "detect_each",
    "detect_folder",
    "devices",
    "embed",
    "embed_each",
    "embed_folder",
    "fft",
    "ledger_forget",
    "ledger_list",
    "mul",
    "ntt",
    "prepare",
    "stack",
    "to_device",
    "trace",
    "trace_folder",
]
