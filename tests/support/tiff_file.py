"""TIFFs with tags and layouts that no common tool writes on request."""

import struct

import numpy as np

BYTE, TEXT, SHORT, LONG, UNDEFINED = 1, 2, 3, 4, 7


def directory(tags, at):
    """From {number: (type, values)}. The values may be a function of their own place in the file."""
    entries, values = struct.pack("<H", len(tags)), b""
    for number, (kind, content) in sorted(tags.items()):
        place = at + 6 + 12 * len(tags) + len(values)
        if isinstance(content, dict):
            values += directory(content, place)
            entries += struct.pack("<HHII", number, LONG, 1, place)
            continue
        content = content(place) if callable(content) else content
        data = np.array(list(content), {SHORT: "<u2", LONG: "<u4"}.get(kind, "u1")).tobytes()
        entries += struct.pack(
            "<HHI4s", number, kind, len(content), struct.pack("<I", place) if len(data) > 4 else data
        )
        values += data + bytes(len(data) % 2) if len(data) > 4 else b""
    return entries + bytes(4) + values


def tiff(samples, tags=None, after_pixels=b""):
    """One uncompressed strip, grey or RGB unless the tags say otherwise."""
    height, width, count = np.atleast_3d(samples).shape
    basic = {
        256: (LONG, [width]),
        257: (LONG, [height]),
        258: (SHORT, [8 * samples.itemsize] * count),
        262: (SHORT, [1 if count < 3 else 2]),
        273: (LONG, [8]),
        277: (SHORT, [count]),
        279: (LONG, [samples.nbytes]),
    }
    at = 8 + samples.nbytes + len(after_pixels)
    return (
        b"II*\0"
        + struct.pack("<I", at)
        + samples.tobytes()
        + after_pixels
        + directory(basic | (tags or {}), at)
    )


def samples_of(path, like):
    """Of an uncompressed file whose strips follow its header in order."""
    return np.frombuffer(path.read_bytes(), like.dtype, like.size, 8).reshape(like.shape)
