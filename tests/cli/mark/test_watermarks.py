"""keygen, embed and detect: payloads, keys, and the edits that a mark must survive. Pillow makes the edits."""

import re
import stat

import pytest
from command import KEY, PAYLOAD, detect, embed, psnr, refuses, ringmark
from edits import EDITS
from make_samples import landscape, screenshot
from PIL import Image, ImageDraw, ImageOps

UUID = "123e4567-e89b-12d3-a456-426614174000"


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    landscape(768, 512).save(folder / "original.png")
    embed(folder / "original.png", folder / "marked.png")
    return folder / "marked.png"


def test_keys_are_private_and_never_overwritten(tmp_path, marked):
    key = tmp_path / "new.key"
    ringmark("keygen", "-o", key)
    text = key.read_text()
    assert stat.S_IMODE(key.stat().st_mode) == 0o600 and re.fullmatch(
        "ringmark-key-1 [0-9a-f]{64} [0-9a-f]{8}\n", text
    )
    refuses("keygen", "-o", key, saying="never overwritten")
    assert key.read_text() == text
    assert not detect(marked, key=key, status=1)["."]["found"]
    key.write_text(KEY.read_text().replace("\n", "\r\n"), "utf-16")
    assert detect(marked, key=key)["."]["found"]
    for damaged, saying in [
        (text[:40], "damaged"),
        (text.replace("-1", "-2"), "version"),
        ("", "not a Ringmark key"),
    ]:
        key.write_text(damaged)
        refuses("detect", marked, "--key", key, saying=saying)


def test_the_mark_is_faint_and_the_original_has_none(marked):
    assert 45 <= psnr(marked, marked.with_name("original.png")) < 50
    assert not detect(marked.with_name("original.png"), status=1)["."]["found"]


def test_every_edit(marked, source):
    for number, edit in enumerate(EDITS):
        edit.apply(Image.open(marked), 0).save(source / f"{number}.png", compress_level=1)
    found = detect(source)
    assert [
        edit.name for number, edit in enumerate(EDITS) if found[f"{number}.png"]["payload"] != PAYLOAD
    ] == []


@pytest.mark.parametrize(
    "angle, scale, mirrored",
    [(0, 1, True), (90, 1, False), (180, 0.5, False), (33, 1.3, False), (-120, 0.8, True)],
)
def test_the_pose_is_reported(marked, source, angle, scale, mirrored):
    image = ImageOps.mirror(Image.open(marked)) if mirrored else Image.open(marked)
    ImageOps.scale(image.rotate(-angle, Image.BICUBIC, True), scale).save(source / "a.png", compress_level=1)
    result = detect(source)["a.png"]
    assert (result["rotation"], result["scale"], result["mirrored"]) == (
        pytest.approx(angle, abs=0.3),
        pytest.approx(scale, 0.01),
        mirrored,
    )


@pytest.mark.parametrize(
    "words, payload, text",
    [
        (("--payload", "0xAB"), "00000000000000ab", None),
        (("--payload", UUID), UUID.replace("-", ""), None),
        (("--text", "ada"), "6164610000000000", "ada"),
        (("--text", "© Zoë 2026"), "© Zoë 2026".encode().ljust(16, b"\0").hex(), "© Zoë 2026"),
    ],
)
def test_payloads(source, target, words, payload, text):
    landscape(256, 256).save(source / "a.png")
    assert embed(source, target, *words)["a.png"]["payload"] == payload
    result = detect(target)["a.png"]
    assert (result["payload"], result["text"]) == (payload, text)


@pytest.mark.parametrize(
    "words, saying",
    [
        (("--payload", "xyz"), "hex digits"),
        (("--payload", "1" * 33), "hex digits"),
        (("--text", "x" * 17), "17 bytes"),
        (("--text", "a", "--payload", "1"), "only one"),
        (("--scheme", "ring", "--text", "a"), "no payload"),
        (("--strength", "9"), "0.1 to 8"),
    ],
)
def test_bad_options(marked, target, words, saying):
    refuses("embed", marked, "-o", target, "--key", KEY, *words, saying=saying)
    assert not target.exists()


def test_flat_and_drawn_images(source, target):
    art = Image.new("L", (400, 300), 255)
    for radius in range(10, 200, 9):
        ImageDraw.Draw(art).ellipse((200 - radius, 150 - radius, 200 + radius, 150 + radius), outline=0)
    for name, image in {
        "white": Image.new("RGB", (256, 256), "white"),
        "black": Image.new("L", (256, 256)),
        "screen": screenshot(640, 400),
        "art": art,
    }.items():
        image.save(source / f"{name}.png")
        image.save(source / f"{name}.jpg", quality=85)
    assert [row["status"] for row in embed(source, target).values()] == ["marked"] * 8
    assert [row["payload"] for row in detect(target).values()] == [PAYLOAD] * 8


def test_what_cannot_hold_a_mark_is_reported(source, target):
    landscape(127, 300).save(source / "narrow.png")
    Image.new("RGBA", (256, 256)).save(source / "clear.png")
    report = embed(source, target, status=2)
    assert report["narrow.png"]["status"] == "skipped" and "at least 128" in report["narrow.png"]["reason"]
    assert report["clear.png"]["status"] == "failed" and "strength 3" in report["clear.png"]["reason"]
    refuses("embed", source / "narrow.png", "-o", target, "--key", KEY, saying="too small")
    assert not target.exists()


def test_the_strength_rises_when_it_must(source, target):
    landscape(256, 256).save(source / "a.png")
    row = embed(source, target, "--strength", 0.2)["a.png"]
    assert 0.2 < row["strength"] <= 0.6 and "raised" in row["reason"]
    assert detect(target)["a.png"]["payload"] == PAYLOAD


def test_a_large_photo_survives_a_web_copy(source, target):
    landscape(3000, 2000).save(source / "a.jpg", quality=92)
    embed(source, target)
    Image.open(target / "a.jpg").resize((1080, 720), Image.LANCZOS).save(target / "web.jpg", quality=80)
    found = detect(target)
    assert [(row["payload"], row["scale"]) for row in found.values()] == [
        (PAYLOAD, 1),
        (PAYLOAD, pytest.approx(0.36, 0.01)),
    ]


def test_the_ring_scheme(source, target, tmp_path):
    landscape(768, 512).save(source / "a.png")
    landscape(517, 801, 1).save(source / "b.jpg", quality=90)
    assert all(
        row["psnr"] >= 40 and row["payload"] is None
        for row in embed(source, target, "--scheme", "ring").values()
    )
    Image.open(target / "a.png").rotate(-3, Image.BICUBIC).save(target / "turned.jpg", quality=75)
    found = detect(target, "--scheme", "ring")
    assert all(row["found"] for row in found.values()) and found["turned.jpg"]["rotation"] == pytest.approx(
        3, abs=0.5
    )
    ringmark("keygen", "-o", tmp_path / "other.key")
    detect(target, "--scheme", "ring", key=tmp_path / "other.key", status=1)
    detect(source, "--scheme", "ring", status=1)
    assert "already bears" in embed(target, tmp_path / "again", "--scheme", "ring")["a.png"]["reason"]
