"""Files that are laid out as phones lay them out, around a made-up photo."""

import math
import struct

from heif_file import Heif, Item, box, coded, full_box, map_property, shorts, size_property
from make_samples import landscape
from PIL import Image

PHOTO = landscape(480, 360)
CLIP = box(b"ftyp", b"mp42", bytes(4)) + box(b"mdat", bytes(range(256)) * 8)
GRID, THUMBNAIL, GAIN_MAP, DEPTH_MAP, TONE_MAP, EXIF, XMP, PRIVATE = range(1, 9)
TILES = (11, 12, 13, 14)


def xmp(attributes="", elements=""):
    """Adobe's and Android's names are declared."""
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        '<rdf:Description xmlns:xmp="http://ns.adobe.com/xap/1.0/" '
        'xmlns:xmpGImg="http://ns.adobe.com/xap/1.0/g/img/" '
        'xmlns:GCamera="http://ns.google.com/photos/1.0/camera/" '
        f'xmp:Label="Kept" {attributes}>{elements}</rdf:Description></rdf:RDF></x:xmpmeta>'
    ).encode()


MOTION_XMP = xmp('GCamera:MotionPhoto="1" GCamera:MicroVideoOffset="2072"')


def tiles(brand, photo):
    """They are whole blocks of 64 pixels, and so may overhang the photo."""
    width, height = (math.ceil(side / 128) * 64 for side in photo.size)
    for index, number in enumerate(TILES):
        left, top = index % 2 * width, index // 2 * height
        yield number, coded(photo.crop((left, top, left + width, top + height)), brand, is_hidden=True)


def a_map(brand, urn, turns):
    item = coded(Image.linear_gradient("L").resize((240, 180)).rotate(90 * turns), brand, is_hidden=True)
    item.properties.append(map_property(urn))
    return item


def phone_heif(brand, photo=PHOTO):
    """A turned grid, with a preview, maps, metadata and a clip. Its EXIF describes two items, as iOS 18's does."""
    exif = Image.Exif()
    exif[0x13B] = "Test"
    shape = [size_property(*photo.size), full_box(b"pixi", b"\3\x08\x08\x08"), box(b"irot", b"\3")]
    items = {
        GRID: Item(b"grid", b"\0\0\1\1" + shorts(*photo.size), shape),
        THUMBNAIL: coded(photo.resize((320, 240)), brand),
        GAIN_MAP: a_map(brand, "urn:com:apple:photo:2020:aux:hdrgainmap", 0),
        DEPTH_MAP: a_map(brand, "urn:mpeg:hevc:2015:auxid:2", 2),
        TONE_MAP: Item(b"tmap", bytes(5) + b"\x40" + struct.pack(">14I", *[0, 1] * 7), shape[:1]),
        EXIF: Item(b"Exif", b"\0\0\0\6" + exif.tobytes(), is_hidden=True),
        XMP: Item(b"mime", MOTION_XMP, is_hidden=True, content_type=b"application/rdf+xml\0"),
        PRIVATE: Item(b"uri ", b"a maker's own data", [box(b"priv", b"and property")], True, b"tag:test\0"),
    }
    references = [
        (b"dimg", GRID, TILES),
        (b"thmb", THUMBNAIL, (GRID,)),
        (b"auxl", GAIN_MAP, (GRID,)),
        (b"auxl", DEPTH_MAP, (GRID,)),
        (b"dimg", TONE_MAP, (GRID, GAIN_MAP)),
        (b"cdsc", EXIF, (GRID, TONE_MAP)),
        (b"cdsc", XMP, (GRID,)),
        (b"cdsc", PRIVATE, (GRID,)),
    ]
    return Heif(brand, items | dict(tiles(brand, photo)), references, GRID, [box(b"mpvd", CLIP)])
