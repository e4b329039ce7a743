"""JPEGs as phones and stereo cameras write them."""

import io
import struct


def two_pictures(photo, kind, listed=None):
    """A JPEG whose multi-picture index lists a second one, which follows it. By default that is a small copy."""
    first, second = io.BytesIO(), io.BytesIO()
    photo.save(first, "JPEG", quality=90)
    if listed:
        second.write(listed)
    else:
        photo.reduce(4).save(second, "JPEG")
    length = first.tell() + 78
    tags = struct.pack(">4sIH HHII HHII I", b"MM\0*", 8, 2, 0xB001, 4, 1, 2, 0xB002, 7, 32, 38, 0)
    entries = struct.pack(">8I", 0x30000, length, 0, 0, kind, second.tell(), length - 10, 0)
    return b"\xff\xd8\xff\xe2\0\x4cMPF\0" + tags + entries + first.getvalue()[2:] + second.getvalue()
