from collections.abc import Callable
from typing import Any, NewType

Handle = NewType("Handle", object)
Payload = tuple[bytes, bool]
Words = tuple[int, ...]

version: str

# The library's enums, by the words for their values.
STATUSES: dict[str, int]
TYPES: dict[str, int]
RINGS: dict[str, int]
FORMS: dict[str, int]
METHODS: dict[str, int]
CONVENTIONS: dict[str, int]
OPERATIONS: dict[str, int]
LAYOUTS: dict[str, int]
SCHEMES: dict[str, int]
PRECHECKS: dict[str, int]
FORMATS: dict[str, int]
SEARCHES: dict[str, int]

def engine(device: str | None, profile: str | None, /) -> Handle: ...
def devices() -> list[tuple[int, str, str, str, str, int, int, bool]]: ...
def copy(engine: Handle, source: object, target: object, /) -> None: ...
def fft(engine: Handle, source: object, target: object, inverse: bool, dims: int, /) -> None: ...
def prepare(engine: Handle, source: object, /) -> Handle: ...
def device_array(engine: Handle, type: int, shape: Words, /) -> Handle: ...
def preset(name: str, /) -> tuple[Words, int, int, int, int, int, int]: ...
def plan(
    engine: Handle,
    moduli: Words,
    ring: int,
    length: int,
    a_bound: int,
    b_bound: int,
    convention: int,
    chain: int,
    method: int,
    sum: bool,
    tune: bool,
    roots: Words,
    factors: Words,
    forms: Words,
    level: int,
    plain_modulus: int,
    /,
) -> Handle: ...
def call(
    plan: Handle,
    operation: int,
    operands: tuple[object, ...],
    out: object,
    form: int,
    number: int,
    words: Words,
    /,
) -> tuple[int, Words]: ...
def explain(plan: Handle, /) -> str: ...
def generate_key() -> bytes: ...
def parse_key(text: str, /) -> bytes: ...
def format_key(key: bytes, /) -> str: ...
def read_key_file(path: bytes, /) -> bytes: ...
def write_key_file(path: bytes, key: bytes, /) -> None: ...
def parse_payload(text: str, is_text: bool, /) -> Payload: ...
def marker(
    key: bytes, scheme: int, threads: int, max_pixels: int, device: str | None, profile: str | None, /
) -> Handle: ...

# Strength, precheck, format, whether to spare white, ledger and recipient.
EmbedOptions = tuple[float, int, int, bool, bytes | None, bytes | None]
# Search and ledger.
DetectOptions = tuple[int, bytes | None]
# Payload, manifest, its encoding, its columns of hex and of text, whether to force, and whether to keep dates.
FolderOptions = tuple[Payload, bytes | None, str | None, str | None, str | None, bool, bool]
# Width, height, layout and bits.
PixelFormat = tuple[int, int, int, int]
Files = tuple[tuple[bytes, Payload, PixelFormat | None], ...]
Result = dict[str, Any]

def embed_files(marker: Handle, options: EmbedOptions, files: Files, /) -> list[Result]: ...
def detect_files(marker: Handle, options: DetectOptions, files: Files, /) -> list[Result]: ...
def embed_folder(
    marker: Handle,
    options: EmbedOptions,
    on_result: Callable[[Result], object],
    on_progress: Callable[[int, int], object] | None,
    source: bytes,
    target: bytes,
    folder_options: FolderOptions,
    /,
) -> None: ...
def detect_folder(
    marker: Handle,
    options: DetectOptions,
    on_result: Callable[[Result], object],
    on_progress: Callable[[int, int], object] | None,
    source: bytes,
    /,
) -> None: ...
