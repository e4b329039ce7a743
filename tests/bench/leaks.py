"""What a leaker does who fights back. Each attack takes the copies that it needs, as Pillow images, and a number."""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np
import ringmark
from edits import bend, crop, recode, scale, spread
from PIL import Image, ImageDraw, ImageOps

TILE = 128


class Attack(NamedTuple):
    name: str
    apply: Callable
    copies: int = 1
    gives_original: bool = False


def samples(image):
    return np.asarray(image.convert("RGB"), np.float32)


def image_of(values):
    return Image.fromarray(np.rint(values).clip(0, 255).astype(np.uint8))


def luma(image):
    return cv2.cvtColor(samples(image), cv2.COLOR_RGB2GRAY)


def blurred(values, sigma):
    return cv2.GaussianBlur(values, (0, 0), sigma)


def jpeg(image, quality):
    return recode(image, "JPEG", quality)


def with_longer_side(image, pixels):
    return scale(image, pixels / max(image.size))


def learn_mask(image):
    """The embedder is public, so marking a copy under keys of one's own shows its mask and its cells."""
    keys = [ringmark.Key.generate() for _ in range(3)]
    marked = [ringmark.embed(image, key, precheck="quick") for key in keys]
    power = np.mean([(luma(each) - luma(image)) ** 2 for each in marked], 0)
    finest = ringmark.detect(marked[0], keys[0]).period // TILE
    cells = [finest, 2 * finest, 4 * finest] if image.width * image.height > 1_400_000 else [finest]
    return np.sqrt(blurred(power, 4 * finest)), [cell for cell in cells if min(image.size) >= TILE * cell]


def fit_tile(values, mask):
    """The tile that, times the mask, best explains a plane's detail, where each place counts by how quiet it is."""

    def folded(plane):
        padded = np.pad(plane, [(0, -side % TILE) for side in plane.shape])
        return padded.reshape(-1, TILE, padded.shape[1] // TILE, TILE).sum((0, 2))

    detail = values - blurred(values, 1)
    weights = mask / (blurred(detail * detail, 3) + 0.05)
    spectrum = np.fft.fft2(folded(weights * detail) / blurred(folded(weights * mask), 6))
    down, across = np.abs(np.meshgrid(*[np.fft.fftfreq(TILE, 1 / TILE)] * 2, indexing="ij"))
    radius = np.hypot(across, down)
    in_band = (np.minimum(across, down) >= 1) & (np.maximum(across, down) <= 36) & (radius >= 9)
    response = -np.expm1(-2 * (np.pi * np.maximum(radius, 1) / TILE) ** 2)  # of the filter above
    return np.fft.ifft2(spectrum * in_band / response).real.astype(np.float32)


def subtract_tile(image):
    """Needs no key. Each round takes away what the one before has left."""
    mask, cells = learn_mask(image)
    values = samples(image)
    for cell in cells * 3:
        columns, rows = image.width // cell, image.height // cell
        planes = cv2.cvtColor(values, cv2.COLOR_RGB2GRAY), mask
        tile = fit_tile(
            *(
                cv2.resize(p[: rows * cell, : columns * cell], (columns, rows), interpolation=cv2.INTER_AREA)
                for p in planes
            )
        )
        period = cv2.resize(np.tile(tile, (3, 3)), None, fx=cell, fy=cell)[
            TILE * cell : 2 * TILE * cell, TILE * cell : 2 * TILE * cell
        ]
        repeats = np.tile(period, (rows // TILE + 1, columns // TILE + 1))[: image.height, : image.width]
        values = values - (mask * repeats)[..., None]
    return image_of(values)


def pixel_grid(width, height):
    return np.stack(np.meshgrid(np.arange(width), np.arange(height)), -1).astype(np.float32)


def bent(image, number):
    return jpeg(bend(image, 0.01, number), 85)


def photograph_screen(image, number):
    """A screen shows it at 720 pixels. The photo is tilted, and has clutter, barrel distortion, moire and glare."""
    random, size = np.random.default_rng(number), np.float32([1400, 1050])
    screen = samples(with_longer_side(image, 720))
    frame = np.float32([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * screen.shape[1::-1] / 2
    corners = 1.2 * frame + random.uniform(-45, 45, frame.shape)
    rays = pixel_grid(*size.astype(int)) - size / 2
    rays *= 1 + 0.05 * np.sum(rays**2, -1, keepdims=True) / np.sum((size / 2) ** 2)
    onto_screen = cv2.getPerspectiveTransform(np.float32(corners), np.float32(frame - frame[0]))
    places = cv2.perspectiveTransform(rays, onto_screen)
    room = random.uniform(0, 200, (30, 40, 3)).astype(np.float32).repeat(35, 0).repeat(35, 1)
    light = blurred(cv2.remap(screen, places, None, cv2.INTER_LINEAR, room, cv2.BORDER_TRANSPARENT), 1)
    phases = 2 * np.pi * places
    light *= 1 + 0.06 * (np.cos(phases[..., :1] + np.float32([0, 2.1, 4.2])) + np.cos(phases[..., 1:]))
    glare = 30 * np.exp(-np.sum((places - (200, 150)) ** 2, -1, keepdims=True) / 250**2)
    return jpeg(image_of(15 + glare + 215 * (light / 255) ** 0.85 + random.normal(0, 3, light.shape)), 85)


def denoise(image):
    planes = np.array(image.convert("YCbCr"))
    planes[..., 0] = cv2.fastNlMeansDenoising(
        planes[..., 0].copy(), h=10, templateWindowSize=7, searchWindowSize=13
    )
    return Image.frombytes("YCbCr", image.size, planes.tobytes()).convert("RGB")


def put_in_page(image, number):
    page, small = Image.new("RGB", (1440, 900), "white"), with_longer_side(image, 320)
    letters, pen = (
        np.random.default_rng(number).choice(list("the quick brown fox"), (15, 130)),
        ImageDraw.Draw(page),
    )
    for line, text in enumerate(letters):
        pen.text((20, 60 * line), "".join(text), "black", font_size=22)
    page.paste(small, (round(spread(number, 0, 1000)), round(spread(3 * number + 1, 0, 500))))
    return jpeg(page, 85)


def mixed(how, quality=None):
    """`how` takes the stack of the copies' samples."""

    def apply(copies, _):
        image = image_of(how(np.stack([samples(copy) for copy in copies])))
        return jpeg(image, quality) if quality else image

    return apply


def average(stack):
    return stack.mean(0)


def splice(stack):
    """Each square of 64 pixels comes from one copy."""
    count, height, width, _ = stack.shape
    chosen = np.random.default_rng(0).integers(count, size=(height // 64 + 1, width // 64 + 1))
    return np.take_along_axis(stack, chosen.repeat(64, 0).repeat(64, 1)[None, :height, :width, None], 0)[0]


def against_the_median(stack):
    """The mean of the extremes, pushed away from the middle: this undoes more of each copy than an average."""
    return stack.min(0) + stack.max(0) - np.median(stack, 0)


def noisy(how, sigma):
    return lambda stack: how(stack) + np.random.default_rng(1).normal(0, sigma, (*stack.shape[1:3], 1))


def with_false_fingerprints(how, sigma):
    """Noise that has the fingerprint's own spectrum, which harms it most for its power."""

    def apply(stack):
        height, width = stack.shape[1:3]
        cycles = max(height, width) * np.hypot(*np.meshgrid(np.fft.fftfreq(width), np.fft.fftfreq(height)))
        white = np.fft.fft2(np.random.default_rng(2).standard_normal((height, width)))
        noise = np.fft.ifft2(white * ((cycles >= 12) & (cycles < 160)) / np.maximum(cycles, 1)).real
        return how(stack) + sigma * noise[..., None] / noise.std()

    return apply


def of_one(name, edit, **options):
    return Attack(name, lambda copies, number: edit(copies[0], number), **options)


def turn(image, number):
    return jpeg(ImageOps.mirror(image).rotate(spread(number, 0, 360), Image.BICUBIC), 75)


BENT = of_one("Bent by 1%", bent)
PHOTOGRAPHED = of_one("Screen photo", photograph_screen)
IN_PAGE = of_one("320 pixels in a page, with `--original`", put_in_page, gives_original=True)
USUAL = [
    of_one("Tile subtracted", lambda image, _: subtract_tile(image)),
    of_one("Tile subtracted, JPEG 50", lambda image, _: jpeg(subtract_tile(image), 50)),
    BENT,
    of_one("JPEG 20", lambda image, _: jpeg(image, 20)),
    of_one("Mirrored, any rotation, JPEG 75", turn),
    Attack("Five averaged", mixed(average), 5),
    Attack("Five spliced", mixed(splice), 5),
    PHOTOGRAPHED,
    of_one("Denoised", lambda image, _: denoise(image)),
    IN_PAGE,
    of_one("The same without", put_in_page),
    of_one(
        "Crop to 0.2 of each side, with `--original`",
        lambda image, number: jpeg(crop(image, 0.04, number), 85),
        gives_original=True,
    ),
    of_one("200 pixels, JPEG 80", lambda image, _: jpeg(with_longer_side(image, 200), 80)),
    Attack("Five averaged, JPEG 50", mixed(average, 50), 5),
    of_one("AVIF 30", lambda image, _: recode(image, "AVIF", 30)),
]
AIMED = [
    Attack("Ten averaged", mixed(average), 10),
    Attack("Twenty averaged", mixed(average), 20),
    Attack("Ten averaged, JPEG 75", mixed(average, 75), 10),
    Attack("Twenty averaged, JPEG 75", mixed(average, 75), 20),
    Attack("Twenty spliced", mixed(splice), 20),
    Attack("Minimum of five", mixed(lambda stack: stack.min(0)), 5),
    Attack("Minimum of ten", mixed(lambda stack: stack.min(0)), 10),
    Attack("Median of five", mixed(lambda stack: np.median(stack, 0)), 5),
    Attack("Median of ten", mixed(lambda stack: np.median(stack, 0)), 10),
    Attack("Minimum plus maximum minus median, of five", mixed(against_the_median), 5),
    Attack("Noise of sigma 10", mixed(noisy(average, 10))),
    Attack("Noise of sigma 25", mixed(noisy(average, 25))),
    Attack("Five averaged, noise of sigma 5", mixed(noisy(average, 5)), 5),
    Attack("Noise in the fingerprint's band, sigma 4", mixed(with_false_fingerprints(average, 4))),
    Attack("Noise in the fingerprint's band, sigma 10", mixed(with_false_fingerprints(average, 10))),
    Attack("Five averaged, noise in that band, sigma 2", mixed(with_false_fingerprints(average, 2)), 5),
]
ON_TILES = [BENT, PHOTOGRAPHED, IN_PAGE]
