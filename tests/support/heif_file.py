"""Builds and reads the container of HEIC and AVIF, from ISO 23008-12. Outside encoders code the pictures."""

import struct
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from command import tool

ESSENTIAL = (b"hvcC", b"av1C", b"irot", b"imir", b"clap", b"auxC")  # properties that a reader may not ignore


def box(name, *parts):
    return struct.pack(">I", 8 + sum(map(len, parts))) + name + b"".join(parts)


def full_box(name, *parts, version=0, flags=0):
    return box(name, struct.pack(">I", version << 24 | flags), *parts)


def shorts(*numbers):
    return struct.pack(f">{len(numbers)}H", *numbers)


def size_property(width, height):
    return full_box(b"ispe", struct.pack(">II", width, height))


def map_property(urn):
    return full_box(b"auxC", urn.encode() + b"\0")


@dataclass
class Item:
    kind: bytes
    data: bytes
    properties: list = field(default_factory=list)  # whole boxes
    is_hidden: bool = False
    content_type: bytes = b""  # of a "mime" item, with its terminator


@dataclass
class Heif:
    brand: bytes
    items: dict  # by number
    references: list = field(default_factory=list)  # each a kind, an item, and a tuple of its targets
    primary: int = 1
    further_boxes: list = field(default_factory=list)  # those after "mdat"

    def __bytes__(self):
        data = b"".join(item.data for item in self.items.values())
        return self.head(len(self.head(0)) + 8) + box(b"mdat", data) + b"".join(self.further_boxes)

    def head(self, data_at):
        places, entries, associations = [], [], []
        properties = list(dict.fromkeys(each for item in self.items.values() for each in item.properties))
        for number, item in self.items.items():
            places.append(shorts(number, 0, 1) + struct.pack(">II", data_at, len(item.data)))
            data_at += len(item.data)
            entry = shorts(number, 0) + item.kind + b"\0" + item.content_type
            entries.append(full_box(b"infe", entry, version=2, flags=item.is_hidden))
            indices = [
                properties.index(each) + 1 + 128 * (each[4:8] in ESSENTIAL) for each in item.properties
            ]
            associations.append(shorts(number) + bytes([len(indices), *indices]))
        count = len(self.items)
        references = [box(kind, shorts(item, len(to), *to)) for kind, item, to in self.references]
        return box(b"ftyp", self.brand, bytes(4), b"mif1", self.brand) + full_box(
            b"meta",
            full_box(b"hdlr", bytes(4), b"pict", bytes(13)),
            full_box(b"pitm", shorts(self.primary)),
            full_box(b"iloc", b"\x44\0", shorts(count), *places),
            full_box(b"iinf", shorts(count), *entries),
            full_box(b"iref", *references),
            box(
                b"iprp", box(b"ipco", *properties), full_box(b"ipma", struct.pack(">I", count), *associations)
            ),
        )


class Fields:
    def __init__(self, data):
        self.data, self.at = data, 0

    def number(self, size):
        self.at += size
        return int.from_bytes(self.data[self.at - size : self.at], "big")


def boxes_in(data):
    """Each whole."""
    while len(data) >= 8:
        size = int.from_bytes(data[:4], "big") or len(data)
        yield data[:size]
        data = data[size:]


def contents_in(data):
    return {each[4:8]: each[8:] for each in boxes_in(data)}


def read_data(meta, file):
    """Yields each item's number and data."""
    fields = Fields(meta[b"iloc"])
    version, _, sizes = fields.number(1), fields.number(3), fields.number(2)
    offset_size, length_size, base_size = sizes >> 12, sizes >> 8 & 15, sizes >> 4 & 15
    for _ in range(fields.number(2)):
        number = fields.number(2)
        within = meta[b"idat"] if version and fields.number(2) else file
        fields.number(2)
        base, data = fields.number(base_size), b""
        for _ in range(fields.number(2)):
            start = base + fields.number(offset_size)
            data += within[start : start + fields.number(length_size)]
        yield number, data


def read_properties(iprp):
    """Yields each item's number and properties."""
    properties, fields = list(boxes_in(iprp[b"ipco"])), Fields(iprp[b"ipma"])
    index_size = 1 + fields.number(4) % 2
    for _ in range(fields.number(4)):
        number = fields.number(2)
        indices = [fields.number(index_size) % (1 << 8 * index_size - 1) for _ in range(fields.number(1))]
        yield number, [properties[index - 1] for index in indices]


def read_heif(file):
    """Only for files whose items have numbers of 16 bits."""
    meta = contents_in(contents_in(file)[b"meta"][4:])
    data, properties = dict(read_data(meta, file)), dict(read_properties(contents_in(meta[b"iprp"])))
    items = {}
    for entry in boxes_in(meta[b"iinf"][8 if meta[b"iinf"][0] else 6 :]):
        number, content_type = int.from_bytes(entry[12:14], "big"), entry[20:].partition(b"\0")[2]
        items[number] = Item(
            entry[16:20], data.get(number, b""), properties.get(number, []), bool(entry[11] & 1), content_type
        )
    references = []
    for each in boxes_in(meta.get(b"iref", b"")[4:]):
        item, _, *targets = struct.unpack(f">{len(each) // 2 - 4}H", each[8:])
        references.append((each[4:8], item, tuple(targets)))
    further = [each for each in boxes_in(file) if each[4:8] not in (b"ftyp", b"meta", b"mdat")]
    return Heif(file[8:12], items, references, int.from_bytes(meta[b"pitm"][4:], "big"), further)


def coded(image, brand, *options, is_hidden=False):
    """An item of that picture, by libheif's or libavif's own encoder."""
    with tempfile.TemporaryDirectory() as folder:
        image.save(source := Path(folder, "a.png"))
        if brand == b"heic":
            output = Path(folder, "a.heic")
            tool("heif-enc", "-q", 70, "-p", "preset=ultrafast", *options, source, "-o", output)
        else:
            output = Path(folder, "a.avif")
            tool("avifenc", "--speed", 10, "--min", 0, "--max", 10, "--yuv", 420, *options, source, output)
        item = next(item for item in read_heif(output.read_bytes()).items.values() if item.kind != b"grid")
    item.is_hidden = is_hidden
    return item
