from collections.abc import Callable
from typing import Literal, NewType, TypedDict

Handle = NewType("Handle", object)
Payload = tuple[bytes, bool]
Words = tuple[int, ...]
# Name, kind, platform, driver, compute units, bytes of memory, and whether it has doubles.
DeviceFacts = tuple[str, str, str, str, int, int, bool]

version: str
MAX_RANK: int
MAX_THREADS: int
MAX_FRAMES: int
MAX_FINDS: int

# The library's enums, by the words for their values.
STATUSES: dict[str, int]
TYPES: dict[str, int]
RINGS: dict[str, int]
FORMS: dict[str, int]
SEAL_OPERATIONS: dict[str, int]
ORDERS: dict[str, int]
METHODS: dict[str, int]
CONVENTIONS: dict[str, int]
OPERATIONS: dict[str, int]
LAYOUTS: dict[str, int]
SCHEMES: dict[str, int]
PRECHECKS: dict[str, int]
FORMATS: dict[str, int]
SEARCHES: dict[str, int]

def stop_other_threads() -> None: ...
def engine(device: str | None, profile: str | None, /) -> Handle: ...
def describe(engine: Handle, /) -> DeviceFacts: ...
def devices() -> list[DeviceFacts]: ...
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
    special_primes: int,
    primes_per_digit: int,
    order: int,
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
def generate_key(into: bytearray, /) -> None: ...
def parse_key(text: str, into: bytearray, /) -> None: ...
def format_key(key: bytearray, /) -> str: ...
def key_id(key: bytearray, /) -> str: ...
def read_key_file(path: bytes, into: bytearray, /) -> None: ...
def write_key_file(path: bytes, key: bytearray, /) -> None: ...
def parse_payload(text: str, is_text: bool, /) -> Payload: ...
def marker(
    key: bytearray, scheme: int, threads: int, max_pixels: int, device: str | None, profile: str | None, /
) -> Handle: ...

# Strength, precheck, format, whether to spare white and to strip previews, ledger, recipient, and whether to add a
# fingerprint.
EmbedOptions = tuple[float, int, int, bool, bool, bytes | None, bytes | None, bool]
# Search, ledger, and whether to go on after the first find.
DetectOptions = tuple[int, bytes | None, bool]
# Payload; manifest, its encoding, and its columns of hex, text and recipients; force; keep dates; recipients.
FolderOptions = tuple[
    Payload, bytes | None, str | None, str | None, str | None, str | None, bool, bool, tuple[bytes, ...]
]
# Width, height, layout and bits.
PixelFormat = tuple[int, int, int, int]
File = tuple[bytes, Payload, PixelFormat | None]
Files = tuple[File, ...]
# Ledger; the original's path, or its content; and whether to make previews.
TraceOptions = tuple[bytes, bytes | None, File | None, bool]

class Record(TypedDict):
    path: str | None
    output: str | None
    recipient: str | None
    time: str
    source_sha256: str
    output_sha256: str
    width: int
    height: int
    thumbnail: bytes
    payload: Payload
    key_id: str | None
    forgotten: bool
    fingerprint: bytes
    fingerprint_version: int

class Find(TypedDict):
    payload: Payload
    score: float
    rotation: float
    scale: float
    aspect: float
    mirrored: bool
    inverted: bool
    map: tuple[tuple[float, ...], ...]
    period: int
    region: tuple[int, int, int, int]
    frame: int
    picture: int
    layer: int
    records: tuple[Record, ...]
    recipient_count: int
    matches: bool | None

class Outcome(TypedDict):
    outcome: Literal["failed", "skipped", "marked", "finished", "found", "no mark"]
    status: int
    reason: str | None

class Original(TypedDict):
    path: str | None
    sha256: str
    frame: int
    likeness: float
    coverage: float
    rotation: float
    scale: float
    mirrored: bool
    record_count: int
    fingerprint_count: int
    threshold: float
    highest_unnamed: float
    preview: bytes | None
    leak_preview: bytes | None
    registered_preview: bytes | None

class Suspect(TypedDict):
    record: Record
    original: str | None
    evidence: Literal["fingerprint", "payload"]
    score: float
    chance: float
    is_ambiguous: bool

class Trace(Outcome):
    path: str | None
    sha256: str | None
    originals: tuple[Original, ...]
    suspects: tuple[Suspect, ...]

class Result(Outcome):
    payload: Payload
    data: bytes | None
    psnr: float
    holds_unmarked_copy: bool
    strength: float
    score: float
    path: str | None
    output: str | None
    record: Record | None
    finds: tuple[Find, ...]
    sha256: str | None
    recipient: str | None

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
def trace_file(marker: Handle, options: TraceOptions, leak: File, /) -> Trace: ...
def trace_folder(
    marker: Handle, options: TraceOptions, on_result: Callable[[Trace], object], source: bytes, /
) -> None: ...
def ledger_list(
    ledger: bytes,
    on_record: Callable[[Record], object],
    recipient: bytes | None,
    since: str | None,
    until: str | None,
    path: bytes | None,
    payload: Payload,
    key: bytearray | None,
    /,
) -> None: ...
def ledger_forget(
    ledger: bytes, on_record: Callable[[Record], object], recipient: bytes, dry_run: bool, /
) -> None: ...
def seal_context(engine: Handle, sources: tuple[tuple[bool, bytes], ...], /) -> Handle: ...
def seal_describe(context: Handle, /) -> tuple[str, int, int, Words, int]: ...
def seal_load(context: Handle, sources: tuple[tuple[bool, bytes], ...], /) -> Handle: ...
def seal_values(context: Handle, values: object, fills_slots: bool, /) -> Handle: ...
def seal_select(batch: Handle, indices: Words, /) -> Handle: ...
def seal_apply(
    batch: Handle, operation: int, number: int, operand: Handle | None, matrix: object, scale: float, /
) -> Handle: ...
def seal_items(batch: Handle, /) -> list[tuple[str, int, int, float, int]]: ...
def seal_bytes(batch: Handle, /) -> list[bytes]: ...
def seal_save(batch: Handle, paths: tuple[bytes, ...], force: bool, /) -> None: ...
