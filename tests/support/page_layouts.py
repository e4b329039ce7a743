"""Pages and collages of several photos, as a screenshot shows them. Each gives its image, and each photo's box."""

import numpy as np
from PIL import Image, ImageDraw, ImageOps

WORDS = [
    "evening",
    "light",
    "over",
    "the",
    "old",
    "harbour",
    "price",
    "from",
    "add",
    "to",
    "basket",
    "gallery",
    "new",
]


def write(page, box, random, colour):
    draw, (left, top, right, bottom) = ImageDraw.Draw(page), box
    for y in range(top, bottom - 12, 16):
        draw.text((left, y), " ".join(random.choice(WORDS, (right - left) // 45)), colour)


def blank_page(size, random):
    paper, ink = [("white", "#222"), ("#f3efe8", "#333"), ("#18191c", "#ccc")][random.integers(3)]
    page = Image.new("RGB", size, paper)
    ImageDraw.Draw(page).rectangle((0, 0, size[0], 56), "#2b4a6f")
    write(page, (24, 20, size[0] // 2, 40), random, "white")
    return page, ink


def put(page, photo, left, top):
    page.paste(photo, (left, top))
    return left, top, left + photo.width, top + photo.height


def gallery(photos, random):
    """Three columns of equal cards, which crop their photos, with captions."""
    width, gap = int(random.integers(380, 600)), int(random.integers(8, 40))
    height, rows = width * 2 // 3, -(-len(photos) // 3)
    page, ink = blank_page((3 * width + 4 * gap, 80 + rows * (height + 60)), random)
    boxes = []
    for number, photo in enumerate(photos):
        left, top = gap + number % 3 * (width + gap), 80 + number // 3 * (height + 60)
        boxes.append(put(page, ImageOps.fit(photo, (width, height), Image.LANCZOS), left, top))
        write(page, (left, top + height + 8, left + width, top + height + 44), random, ink)
    return page, boxes


def masonry(photos, random):
    """Columns of unequal widths, with whole photos one under the other."""
    widths, tops = [int(width) for width in random.integers(360, 620, 3)], [80, 80, 80]
    page, _ = blank_page((sum(widths) + 48, 3000), random)
    boxes = []
    for photo in photos:
        column = int(np.argmin(tops))
        size = widths[column], widths[column] * photo.height // photo.width
        boxes.append(
            put(
                page, photo.resize(size, Image.BICUBIC), 12 + sum(widths[:column]) + 12 * column, tops[column]
            )
        )
        tops[column] += size[1] + 12
    return page.crop((0, 0, page.width, max(tops))), boxes


def mosaic(photos, random):
    """Rows of three that abut, with no gap between them."""
    width, heights = int(random.integers(1300, 1800)), random.integers(320, 460, -(-len(photos) // 3))
    page, boxes = Image.new("RGB", (width, int(sum(heights)))), []
    for row, height in enumerate(map(int, heights)):
        cuts = [0, *(int(width * (third + random.uniform(-0.2, 0.2)) / 3) for third in (1, 2)), width]
        for photo, left, right in zip(photos[3 * row :], cuts, cuts[1:]):
            fitted = ImageOps.fit(photo, (right - left, height), Image.LANCZOS)
            boxes.append(put(page, fitted, left, int(sum(heights[:row]))))
    return page, boxes


def scrapbook(photos, random):
    """Prints that lie askew and overlap, on a grainy table."""
    size = 1640, 150 + 430 * -(-len(photos) // 3)
    grain = random.normal(0, 4, (size[1], size[0], 1))
    page, boxes = Image.fromarray(np.uint8(np.array([150, 115, 80]) + grain)), []
    for number, photo in enumerate(photos):
        longer = int(random.integers(460, 560))
        small = ImageOps.expand(ImageOps.contain(photo, (longer, longer), Image.LANCZOS), 8, "white")
        tilted = small.convert("RGBA").rotate(random.uniform(-15, 15), Image.BICUBIC, expand=True)
        left, top = (
            320 + 500 * (number % 3) - tilted.width // 2,
            290 + 430 * (number // 3) - tilted.height // 2,
        )
        page.paste(tilted, (left, top), tilted)
        boxes.append(
            (max(left, 0), max(top, 0), min(left + tilted.width, size[0]), min(top + tilted.height, size[1]))
        )
    return page, boxes


LAYOUTS = {"Gallery": gallery, "Masonry": masonry, "Mosaic": mosaic, "Scrapbook": scrapbook}
