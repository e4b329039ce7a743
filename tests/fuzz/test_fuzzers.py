"""Runs each fuzzer from a fixed seed: briefly, or for RINGMARK_FUZZ_SECONDS each."""

import io
import os
import tempfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from command import KEY, ringmark, tool
from jpeg_index import two_pictures
from pdf_file import pdf, picture_object
from phone_files import CLIP, phone_heif
from PIL import Image
from seal_files import tiny_files

FUZZERS = Path(os.environ.get("RINGMARK_FUZZERS", "build/sanitized/tests/fuzz"))
SMALL = Image.linear_gradient("L").resize((128, 128))


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def made_by_tools():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        SMALL.convert("RGB").save(folder / "a.png")
        tool("heif-enc", "-p", "preset=ultrafast", folder / "a.png", "-o", folder / "a.heic")
        tool("avifenc", "--speed", 10, "--irot", 1, folder / "a.png", folder / "a.avif")
        tool("cjxl", folder / "a.png", folder / "a.jxl")
        return [(folder / f"a.{suffix}").read_bytes() for suffix in ("heic", "avif", "jxl")]


def pictures():
    exif = Image.Exif()
    exif.update({0x112: 6, 0x13B: "An artist"})
    kinds = [
        ("JPEG", "RGB", {}),
        ("JPEG", "CMYK", {"progressive": True}),
        ("PNG", "P", {"transparency": 0}),
        ("PNG", "LA", {}),
        ("WEBP", "RGBA", {"lossless": True}),
        ("WEBP", "RGB", {}),
    ]
    tiffs = [
        saved(SMALL.convert(mode).save, "TIFF", compression=scheme)
        for mode, scheme in [("RGBA", "tiff_lzw"), ("P", "packbits"), ("RGB", "jpeg")]
    ]
    return [
        *(
            saved(SMALL.convert(mode).save, kind, exif=exif.tobytes(), **options)
            for kind, mode, options in kinds
        ),
        *tiffs,
        *made_by_tools(),
        *(bytes(phone_heif(brand, SMALL)) for brand in (b"heic", b"avif")),
        two_pictures(SMALL, 0) + CLIP,
        pdf(picture_object(SMALL.size, zlib.compress(SMALL.tobytes()), "/Filter /FlateDecode")),
        saved(SMALL.convert("1").save, "BMP"),
        *(
            saved(SMALL.save, kind, save_all=True, append_images=[SMALL.rotate(90)])
            for kind in ("GIF", "PNG", "WEBP")
        ),
        saved(SMALL.convert("1").save, "TIFF", tiffinfo={0x13B: "An artist", 0x8769: {0x8827: 200}}),
    ]


SEEDS = {
    "npy": lambda: [
        saved(np.save, np.ones((2, 3, 2), kind, order))
        for kind, order in [("<i8", "C"), (">u2", "F"), ("c8", "F")]
    ]
    + [saved(np.savez, a=[1, 2]), saved(np.savez_compressed, a=[1.0], b=[[2]])],
    "text": lambda: [
        b"[[[[[[[1]]]]]]]",
        b"# a\n1 2 -3\n0x1f,1.2e1,7\n",
        b"Title\n[[1, 2], [3, 18446744073709551615]]",
        "1,5;2\r\n(1+2j);4".encode("utf-16"),
        b",Unnamed: 0,x^2,x,1\np,0,1,2,3\n",
        b"    0  1\n0  12 -3\n1   0  7\n2 1 1",
        b"degree,c\n2,1\n0,7,\n####",
        b'{"q": 17, "a": [[1 2;3 4]\n[]]}\n%1 = poly1d([1, 2], domain=[-1, 1])~',
        b"A =\n Columns 1 through 2\n 1 2\n Column 3\n 3\n[1] 1 2\n[3] 3\n [,1]\n[1,] c(1L)",
        b"2 17  1 2\n0 17\n",
        b"0: EVAL: [1 2\n3 4] modulus: 17\n( 1 ... )",
        b"7FFx^3 + 1x^1 + 3\nA\n",
        "   2\n3 x + 1\n + (-2)·x³\nf(x) = Mod(Mod(1, 7)*x^{2}, x^4 + 1)\n".encode(),
    ],
    "manifest": lambda: [
        b'path,payload\n"a, b.jpg",1f\nc\\d.png,2\n',
        "sep=;\nfile;text\né.jpg;Zoë".encode("utf-16"),
        b'path,recipient\na.jpg,"Ada, L."\na.jpg,../Bob\n',
        b'Recipient\n"Smith, ""J"""\nCON.x\nZo\xeb;;\nada\nAda\n',
    ],
    "key": lambda: [KEY.read_bytes(), KEY.read_text().encode("utf-16")],
    "jpeg_segments": lambda: [two_pictures(SMALL.resize((8, 8)), 0), pictures()[0]],
    "picture": pictures,
    "seal": lambda: [bytes([len(parameters)]) + parameters + file for parameters, file in tiny_files()],
}


@pytest.mark.parametrize("name", SEEDS)
def test_fuzzer(name, tmp_path):
    for number, seed in enumerate(SEEDS[name]()):
        (tmp_path / str(number)).write_bytes(seed)
    seconds = os.environ.get("RINGMARK_FUZZ_SECONDS")
    length = f"-max_total_time={seconds}" if seconds else f"-runs={1000 if name == 'picture' else 30000}"
    done = ringmark(
        "-seed=1",
        "-timeout=30",
        length,
        f"-artifact_prefix={FUZZERS}/",
        tmp_path,
        launcher=(FUZZERS / f"fuzz_{name}",),
    )
    assert "Done" in done.stderr
    print(name, done.stderr.splitlines()[-1])
