"""The mark hides where the picture has texture in every direction, and nowhere else."""

import numpy as np
import pytest
from butteraugli import worst_distance
from command import PAYLOAD, detect, embed
from make_samples import landscape
from PIL import Image

WIDTH, HEIGHT = 1920, 1280  # large enough for both tiles


@pytest.fixture
def mark(source, target):
    def run(image):
        image.save(source / "a.tif")
        assert embed(source, target)["a.tif"]["strength"] == 1
        assert detect(target)["a.tif"]["payload"] == PAYLOAD
        return Image.open(target / "a.tif")

    return run


def grey_image(levels, grain=0.5):
    noise = np.random.default_rng(0).normal(0, grain, levels.shape)
    return Image.fromarray((levels + noise).round().clip(0, 255).astype(np.uint8))


def change(original, marked):
    return np.asarray(marked, float) - np.asarray(original)


@pytest.mark.parametrize("slope", [0.04, 1])
def test_soft_streaks_lend_no_cover(mark, slope):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    streaks = sum(95 * np.exp(-(((y - slope * x - at) / 11) ** 2)) for at in (300, 340, 500))
    original = grey_image(60 + streaks)
    marked = mark(original)
    difference = change(original, marked)
    assert difference[streaks > 10].std() < 1.25 * difference[streaks < 1].std()
    assert worst_distance(original, marked) < 2.5


def test_texture_takes_more_than_a_smooth_place_and_a_shadow_less(mark):
    levels = np.full((512, 768), 128.0)
    levels[:, :256] = 8
    levels[:, 512:] += np.random.default_rng(1).normal(0, 15, (512, 256))
    original = grey_image(levels)
    shadow, smooth, texture = (
        part[:, 32:-32].std() for part in np.hsplit(change(original, mark(original)), 3)
    )
    assert 1.08 * shadow < smooth < texture / 2


@pytest.mark.parametrize("size", [(640, 480), (WIDTH, HEIGHT)])
def test_a_landscape_shows_no_mark(mark, size):
    original = landscape(*size)
    assert worst_distance(original, mark(original)) < 2.5
