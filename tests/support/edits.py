"""What the web does to pictures, by Pillow. The tests and the robustness benchmark share these."""

import io
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageEnhance, ImageFilter, ImageOps


class Edit(NamedTuple):
    name: str
    apply: Callable  # takes an image, and a number that varies the edit from one image to the next
    search: str = "normal"


def spread(number, low, high):
    """Successive numbers cover the range evenly."""
    return low + (high - low) * ((number + 1) * 0.6180339887 % 1)


def recode(image, kind, quality):
    file = io.BytesIO()
    image.save(file, kind, quality=quality)
    return Image.open(file)


def scale(image, across, down=None):
    return image.resize((round(image.width * across), round(image.height * (down or across))), Image.LANCZOS)


def crop(image, area, number):
    width, height = (round(side * area**0.5) for side in image.size)
    left, top = (
        round(spread(number, 0, image.width - width)),
        round(spread(3 * number + 1, 0, image.height - height)),
    )
    return image.crop((left, top, left + width, top + height))


def add_noise(image, number):
    noise = np.random.default_rng(number).normal(0, 5, (image.height, image.width, 1))
    return Image.fromarray(np.clip(np.asarray(image) + noise, 0, 255).round().astype(np.uint8))


def caption(image, number):
    image, top = image.copy(), round(spread(number, 0, 0.8) * image.height)
    pen = ImageDraw.Draw(image)
    pen.rectangle((0, top, image.width, top + image.height // 5), "black")
    for y in range(top + 4, top + image.height // 5 - 12, 14):
        pen.text((8, y), "WHEN THE CAPTION COVERS THE PICTURE " * 9, "white")
    return image


def pad(image, number):
    page = Image.new("RGB", (image.width * 3 // 2, image.height * 3 // 2), (245, 245, 245))
    ImageDraw.Draw(page).rectangle((0, 0, page.width, image.height // 12), (40, 60, 90))
    page.paste(image, (round(spread(number, 0, image.width / 2)), image.height // 5))
    return page


def chain(image, number):
    return recode(scale(crop(image.rotate(7, Image.BICUBIC), 0.6, number), 0.75), "JPEG", 70)


def affine(image, number):
    stretch, shear = 2 ** spread(number, -1, 1), spread(7 * number + 2, -0.15, 0.15)
    image = scale(image, *[(stretch, 1), (1, stretch)][number % 2])
    slope = (1, shear, -shear * image.height / 2, 0, 1, 0)
    return image.transform(image.size, Image.AFFINE, slope, Image.BICUBIC).rotate(
        spread(5 * number + 3, 0, 360), Image.BICUBIC, number % 4 < 2
    )


def tilting(size, amount, number):
    """The homography that moves each corner inward by up to half of `amount` of each side."""
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    moved = corners + (1 - 2 * corners) * np.random.default_rng(number).uniform(0, amount / 2, (4, 2))

    def from_basis(points):
        columns = np.vstack([(points * size).T, np.ones(4)])
        return columns[:, :3] * np.linalg.solve(columns[:, :3], columns[:, 3])

    return from_basis(moved) @ np.linalg.inv(from_basis(corners))


def tilt(image, amount, number):
    back = np.linalg.inv(tilting(image.size, amount, number))
    return image.transform(image.size, Image.PERSPECTIVE, tuple((back / back[2, 2]).flat)[:8], Image.BICUBIC)


def tilt_and_trim(image, amount, number):
    across, down = (int(side * amount / 2) + 1 for side in image.size)
    return tilt(image, amount, number).crop((across, down, image.width - across, image.height - down))


def photograph(image, number):
    """Larger, tilted, out of focus, flatter, noisy and compressed."""
    shot = np.asarray(tilt(scale(image, 1.6), 0.2, number).filter(ImageFilter.GaussianBlur(1.2)), np.float32)
    noise = 3 * np.random.default_rng(number).standard_normal(shot.shape, np.float32)
    return recode(
        Image.fromarray((20 + 220 * (shot / 255) ** 0.85 + noise).clip(0, 255).astype(np.uint8)), "JPEG", 85
    )


def bend(image, share, number):
    """Five by five knots each move by `share` of the longer side, as a root mean square each way."""
    knots = np.random.default_rng(number).normal(0, share * max(image.size), (2, 5, 5)).astype(np.float32)
    across, down = (
        np.asarray(Image.fromarray(each).resize((image.width + 1, image.height + 1), Image.BICUBIC))
        for each in knots
    )

    def piece(left, top):
        right, bottom = min(left + 8, image.width), min(top + 8, image.height)
        corners = (left, top), (left, bottom), (right, bottom), (right, top)
        return (left, top, right, bottom), [
            place for x, y in corners for place in (x + across[y, x], y + down[y, x])
        ]

    mesh = [piece(left, top) for top in range(0, image.height, 8) for left in range(0, image.width, 8)]
    return image.transform(image.size, Image.MESH, mesh, Image.BICUBIC)


def estimate_mark(image, period):
    """With no key: the mean over all tiles of what a blur takes away, with a power of 1."""
    luma = image.convert("L")
    detail = np.asarray(luma, float) - np.asarray(luma.filter(ImageFilter.GaussianBlur(period / 64)))
    down, across = image.height // period, image.width // period
    tile = (
        detail.clip(-4, 4)[: down * period, : across * period]
        .reshape(down, period, across, period)
        .mean((0, 2))
    )
    return (tile - tile.mean()) / tile.std()


def add_tile(image, tile, psnr):
    repeated = np.tile(tile, (image.height // len(tile) + 1, image.width // len(tile) + 1))
    change = 255 / 10 ** (psnr / 20) * repeated[: image.height, : image.width, None]
    return Image.fromarray((np.asarray(image) + change).round().clip(0, 255).astype(np.uint8))


EDITS = [
    Edit("None", lambda image, _: image),
    Edit("JPEG 75", lambda image, _: recode(image, "JPEG", 75)),
    Edit("Greyscale", lambda image, _: image.convert("L")),
    Edit("Mirror", lambda image, _: ImageOps.mirror(image)),
    Edit("Quarter turns", lambda image, number: image.rotate(90 * (1 + number % 3), expand=True)),
    Edit("Brightness -30%", lambda image, _: ImageEnhance.Brightness(image).enhance(0.7)),
    Edit("Brightness +30%", lambda image, _: ImageEnhance.Brightness(image).enhance(1.3)),
    Edit("Contrast -30%", lambda image, _: ImageEnhance.Contrast(image).enhance(0.7)),
    Edit("Contrast +30%", lambda image, _: ImageEnhance.Contrast(image).enhance(1.3)),
    Edit("JPEG 50", lambda image, _: recode(image, "JPEG", 50)),
    Edit("WebP 75", lambda image, _: recode(image, "WEBP", 75)),
    Edit("Scale 0.5", lambda image, _: scale(image, 0.5)),
    Edit("Scale between 0.5 and 2", lambda image, number: scale(image, 2 ** spread(number, -1, 1))),
    Edit("Scale 2", lambda image, _: scale(image, 2)),
    Edit(
        "Any rotation", lambda image, number: image.rotate(spread(number, 0, 360), Image.BICUBIC, number % 2)
    ),
    Edit("Crop to 50% of the area", lambda image, number: crop(image, 0.5, number)),
    Edit("Blur of sigma 1.5", lambda image, _: image.filter(ImageFilter.GaussianBlur(1.5))),
    Edit("Noise of sigma 5", add_noise),
    Edit("Caption over 20%", caption),
    Edit("Padding as in a screenshot", pad),
    Edit("JPEG 30", lambda image, _: recode(image, "JPEG", 30)),
    Edit("Crop to 25% of the area", lambda image, number: crop(image, 0.25, number)),
    Edit(
        "Aspect ratio changed by 10%",
        lambda image, number: scale(image, *[(1.1, 1), (0.9, 1), (1, 1.1), (1, 0.9)][number % 4]),
    ),
    Edit("Rotate 7°, crop to 60%, scale 0.75, JPEG 70", chain),
]

WARPS = [
    Edit("Inverted", lambda image, _: ImageOps.invert(image)),
    Edit("Stretch of 1.7", lambda image, number: scale(image, *[(1.7, 1), (1, 1.7)][number % 2])),
    Edit("Shear to 0.15, stretch to 2, any rotation", affine),
    *(
        Edit(
            f"Perspective {amount}", lambda image, number, amount=amount: tilt(image, amount, number), "deep"
        )
        for amount in (0.1, 0.3, 0.5)
    ),
    Edit(
        "Perspective 0.1, with its edges cut off",
        lambda image, number: tilt_and_trim(image, 0.1, number),
        "deep",
    ),
    Edit("Photographed", photograph, "deep"),
]
REMNANTS = [
    Edit("Crop to 0.32 of each side", lambda image, number: crop(image, 0.32**2, number), "deep"),
    Edit("Scale 0.32", lambda image, _: scale(image, 0.32), "deep"),
    Edit("Blur of sigma 2.9", lambda image, _: image.filter(ImageFilter.GaussianBlur(2.9)), "deep"),
]
THUMBNAIL = Edit(
    "2 megapixels or more, reduced to 400 wide, JPEG 80",
    lambda image, _: recode(scale(image, 400 / image.width), "JPEG", 80),
    "deep",
)
