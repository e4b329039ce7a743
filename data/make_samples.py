"""Makes the sample pictures, polynomials and sound, beside this file. The tests use it too."""

import wave
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

Field = NDArray[np.float64]


def fractal(random: np.random.Generator, width: int, height: int, smoothness: float) -> Field:
    """Noise of unit power whose spectrum falls with frequency, as that of a photograph does."""
    frequency = np.hypot(np.fft.fftfreq(height)[:, None], np.fft.rfftfreq(width)) + 2 / width
    spectrum = np.fft.rfft2(random.normal(size=(height, width))) / frequency**smoothness
    field: Field = np.fft.irfft2(spectrum, (height, width))
    field -= field.mean()
    field /= max(float(field.std()), 1e-9)
    return field


def blend(under: Field, over: Field, cover: Field) -> Field:
    return under + np.clip(cover, 0, 1)[..., None] * (over - under)


def landscape(width: int, height: int, seed: int = 0) -> Image.Image:
    """A smooth sky with clouds, over ridges that grow rougher toward the viewer."""
    random = np.random.default_rng(seed)
    y = np.linspace(0, 1, height)[:, None] * np.ones(width)
    zenith, haze = (
        random.uniform((40, 90, 150), (90, 140, 220)),
        random.uniform((215, 180, 150), (250, 225, 220)),
    )
    scene = blend(zenith, haze, 1.7 * y)
    scene = blend(scene, np.full(3, 248.0), 0.4 * fractal(random, width, height, 1.8) - 0.1)
    for ridge in range(4):
        skyline = 0.42 + 0.13 * ridge + 0.045 * fractal(random, width, 8, 1.7)[0]
        ground = haze + (random.uniform((30, 60, 20), (110, 110, 60)) - haze) * (0.4 + 0.2 * ridge)
        texture = fractal(random, width, height, 1.1)[..., None] * (3 + 4 * ridge)
        scene = blend(scene, ground + texture, (y - skyline) * height)
    scene += random.normal(0, 0.7, (height, width, 1))
    return Image.fromarray(np.clip(scene, 0, 255).round().astype(np.uint8))


def screenshot(width: int, height: int) -> Image.Image:
    """Flat panels and small text."""
    image = Image.new("RGB", (width, height), "white")
    pen = ImageDraw.Draw(image)
    pen.rectangle((0, 0, width, 28), (40, 60, 90))
    pen.rectangle((0, 29, width // 5, height), (236, 238, 242))
    for line, top in enumerate(range(40, height - 12, 16)):
        pen.text((10, top), f"batch {line}", "black")
        pen.text(
            (width // 5 + 12, top), " ".join(str(pow(17, line * 9 + k, 3329)) for k in range(9)), (60, 60, 60)
        )
    return image


def hissing_speech(path: Path) -> None:
    """Vowels from a buzz through two moving resonances, in syllables, under white noise."""
    rate = 22050
    time = np.arange(2 * rate) / rate
    pitch = 130 - 15 * time + 8 * np.sin(9 * time)
    formants = 550 + 200 * np.sin(11 * time), 1600 + 600 * np.cos(7 * time)
    voice = np.zeros_like(time)
    for harmonic in range(1, 26):
        gain = sum(1 / (1 + ((harmonic * pitch - formant) / 120) ** 2) for formant in formants)
        voice += gain * np.sin(2 * np.pi * harmonic * np.cumsum(pitch) / rate) / harmonic**0.5
    sound = 0.3 * voice * np.sin(3 * np.pi * time) ** 2 + np.random.default_rng(5).normal(0, 0.02, len(time))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes((sound * 32767).astype("<i2").tobytes())


def main() -> None:
    folder = Path(__file__).parent
    (folder / "photos" / "trip").mkdir(parents=True, exist_ok=True)
    (folder / "polynomials").mkdir(exist_ok=True)
    landscape(960, 640, 1).save(folder / "photos" / "hills.jpg", quality=88)
    landscape(600, 800, 2).save(folder / "photos" / "trip" / "dusk.jpg", quality=85, progressive=True)
    landscape(720, 480, 3).save(folder / "photos" / "trip" / "ridge.webp", quality=90)
    screenshot(512, 320).save(folder / "photos" / "screen.png")
    (folder / "polynomials" / "a.txt").write_text("1 2 3 4\n0 1 0 0\n")
    (folder / "polynomials" / "b.txt").write_text("5 6 7 8\n")
    hissing_speech(folder / "speech.wav")
    random = np.random.default_rng(4)
    for name in ("kem_a.npy", "kem_b.npy"):
        np.save(folder / "polynomials" / name, random.integers(0, 3329, (8, 256), np.uint16))


if __name__ == "__main__":
    main()
