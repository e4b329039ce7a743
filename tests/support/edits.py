"""What the web does to pictures, by Pillow. The tests and the robustness benchmark share these."""

import io
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageEnhance, ImageFilter, ImageOps


class Edit(NamedTuple):
    name: str
    apply: Callable  # takes an image, and a number that varies the edit from one image to the next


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
