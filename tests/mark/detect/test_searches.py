"""How far each search reaches, and the map and region that it reports. Pillow makes the edits."""

import numpy as np
import pytest
from command import KEY, PAYLOAD, detect, embed, psnr, ringmark
from edits import REMNANTS, THUMBNAIL, WARPS, recode, scale, tilt, tilting
from make_samples import landscape
from PIL import Image, ImageOps


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    landscape(768, 512).save(folder / "original.tif")
    embed(folder / "original.tif", folder / "marked.tif")
    return Image.open(folder / "marked.tif").convert("RGB")


@pytest.mark.parametrize("search", ["normal", "deep"])
def test_every_warp(marked, source, search):
    edits = {
        f"{edit.name} {number}.tif": (edit, number)
        for edit in WARPS + REMNANTS
        if edit.search == search
        for number in (0, 1)
    }
    for name, (edit, number) in edits.items():
        edit.apply(marked, number).save(source / name)
    assert [
        name for name, row in detect(source, "--search", search).items() if row["payload"] != PAYLOAD
    ] == []


def test_each_search_goes_further_than_the_last(marked, source):
    ImageOps.invert(marked).crop((50, 70, 500, 400)).save(source / "inverted.tif")
    marked.rotate(20, Image.BICUBIC).save(source / "turned.tif")
    tilt(marked, 0.5, 0).save(source / "tilted.tif")
    found = [
        {name for name, row in detect(source, "--search", search).items() if row["found"]}
        for search in ("quick", "normal", "deep")
    ]
    assert found == [
        {"inverted.tif"},
        {"inverted.tif", "turned.tif"},
        {"inverted.tif", "turned.tif", "tilted.tif"},
    ]
    assert [row["inverted"] for row in detect(source).values()] == [True, None, False]
    assert "--search deep" in ringmark("detect", source / "tilted.tif", "--key", KEY, status=1).stderr


@pytest.mark.parametrize(
    "strength, edit, least",
    [
        (0.4, lambda image, number: recode(scale(image, *[(1.7, 1), (1, 1.7)][number % 2]), "JPEG", 75), 18),
        (0.55, lambda image, _: recode(image.rotate(21, Image.BICUBIC), "JPEG", 35), 15),
    ],
    ids=["stretched", "turned"],
)
def test_faint_marks_are_found(source, target, strength, edit, least):
    for seed in range(20):
        landscape(576, 384, seed).save(source / f"{seed}.tif")
    embed(source, target, "--strength", strength)
    for seed in range(20):
        edit(Image.open(target / f"{seed}.tif"), seed).save(source / f"{seed}.tif")
    assert sum(row["payload"] == PAYLOAD for row in detect(source).values()) >= least


def test_no_search_finds_what_is_not_there(source):
    tilt(landscape(640, 480), 0.2, 0).save(source / "tilted.tif")
    Image.new("L", (300, 64), 77).save(source / "flat.tif")
    assert not any(row["found"] for row in detect(source, "--search", "deep", status=1).values())


def assert_same_map(row, expected):
    """But for whole periods: it takes the true sources of some points to places that are a whole period from them."""
    points = np.array([(300, 200, 1), (450, 200, 1), (380, 330, 1)]).T
    back = np.linalg.inv(row["map"]) @ expected @ points
    offsets = (back / back[2] - points)[:2]
    assert np.abs(offsets - row["period"] * np.round(offsets[:, :1] / row["period"])).max() < 0.7


def test_the_whole_map_is_reported(marked, source):
    slope = np.array([(0.8, 0.5, -90), (-0.3, 1.1, 60), (0, 0, 1)])
    marked.transform(marked.size, Image.AFFINE, tuple(np.linalg.inv(slope).flat)[:6], Image.BICUBIC).save(
        source / "affine.tif"
    )
    tilt(marked, 0.3, 1).save(source / "tilted.tif")
    ImageOps.mirror(marked).crop((33, 0, 700, 512)).transpose(Image.TRANSPOSE).save(source / "turned.tif")
    found = detect(source, "--search", "deep")
    assert_same_map(found["affine.tif"], slope)
    assert_same_map(found["tilted.tif"], tilting(marked.size, 0.3, 1))
    assert_same_map(found["turned.tif"], np.array([(0, 1, 0), (-1, 0, 768 - 33), (0, 0, 1)]))


def test_the_region_is_where_the_picture_was_pasted(marked, source):
    page = landscape(1500, 900, 3)
    page.paste(marked, (600, 250))
    page.save(source / "page.tif")
    region = detect(source)["page.tif"]["region"]
    assert [region[side] for side in ("x", "y", "width", "height")] == pytest.approx(
        [600, 250, 768, 512], abs=48
    )


@pytest.mark.parametrize("name", ["a.jpg", "a.tif"])
def test_a_large_photo_survives_a_thumbnail(source, target, name):
    landscape(2600, 1700).save(source / name, **({"quality": 92} if name == "a.jpg" else {}))
    embed(source, target)
    assert psnr(source / name, target / name) > 44.5
    THUMBNAIL.apply(Image.open(target / name), 0).save(target / "small.png")
    found = detect(target / "small.png", "--search", "deep")["."]
    assert (found["payload"], found["scale"]) == (PAYLOAD, pytest.approx(400 / 2600, 0.01))
