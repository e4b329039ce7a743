"""fft, spectrum and filter. NumPy is the oracle; SoX makes and reads the sounds, and eSpeak speaks."""

import os

import numpy as np
import pytest
from command import embed, refuses, ringmark, tool
from make_samples import landscape
from PIL import Image, ImageOps

RATE = 22050
TIME = np.arange(2 * RATE) / RATE
MIDDLE = slice(RATE // 2, -RATE // 2)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tone(frequency, level=0.4, time=TIME):
    return level * np.sin(2 * np.pi * frequency * time)


def write_sound(name, samples, options="-b 16"):
    samples.astype("f4").tofile("raw.f32")
    tool("sox", "-D", "-r", RATE, "-c", samples.size // len(samples), "raw.f32", *options.split(), name)
    return name


def read_sound(name):
    return np.frombuffer(tool("sox", name, "-t", "f32", "-"), "f4").astype(float)


def decibels(samples):
    return 10 * np.log10(np.mean(samples**2))


@pytest.mark.parametrize(
    "kind, words, oracle, result",
    [
        ("f4", (), np.fft.fft, "c8"),
        ("c16", ("--inverse",), np.fft.ifft, "c16"),
        (">i2", ("--dims", 2), np.fft.fft2, "c16"),
    ],
)
def test_fft_follows_numpy(kind, words, oracle, result):
    values = np.random.default_rng(1).normal(0, 99, (2, 131, 105)).astype(kind)
    np.save("in.npy", values)
    ringmark("fft", "in.npy", "-o", "out.npy", *words)
    assert np.load("out.npy").dtype == result
    assert np.linalg.norm(np.load("out.npy") - oracle(values)) < (
        1e-5 if result == "c8" else 1e-13
    ) * np.linalg.norm(oracle(values))


def test_an_image_spectrum_shows_a_wave():
    y, x = np.mgrid[:105, :131]
    Image.fromarray((128 + 90 * np.cos(2 * np.pi * (9 * x / 131 + 4 * y / 105))).astype("u1")).save(
        "wave.png"
    )
    for words, bright in [
        ((), [[48, 56], [52, 65], [56, 74]]),
        (("--no-centre",), [[0, 0], [4, 9], [101, 122]]),
    ]:
        ringmark("spectrum", "wave.png", "-o", "out.png", *words)
        greys = np.asarray(Image.open("out.png"))
        assert (
            greys.shape == (105, 131)
            and all(greys[tuple(at)] == 255 for at in bright)
            and np.mean(greys == 255) < 0.005
        )


def test_a_ring_mark_shows_in_the_spectrum(tmp_path):
    landscape(512, 512).save("plain.png")
    embed(tmp_path / "plain.png", "marked.png", "--scheme", "ring")
    on_ring = np.abs(np.hypot(*np.mgrid[-256:256, -256:256]) - 72) < 1
    for name in ("plain", "marked"):
        ringmark("spectrum", f"{name}.png", "-o", f"{name}-spectrum.png")
    plain, marked = (
        np.percentile(np.asarray(Image.open(f"{name}-spectrum.png"))[on_ring], 92)
        for name in ("plain", "marked")
    )
    assert marked > plain + 30


def test_a_sound_spectrum_puts_a_tone_at_its_frequency_and_level():
    ringmark("spectrum", write_sound("in.wav", tone(RATE / 8, 0.1)), "-o", "out.png")
    pixels = np.asarray(Image.open("out.png")).astype(int)
    y, x = np.argwhere(pixels[..., 2] > pixels[..., 0] + 100)[0]
    assert ((x - 70) / 890, (y - 44) / 386 * -140) == (
        pytest.approx(0.25, abs=0.003),
        pytest.approx(-20, abs=1),
    )


@pytest.mark.parametrize(
    "words, passed, stopped",
    [
        (("--lowpass", 4000), [50, 3800], [4200, 10000]),
        (("--highpass", 300), [315, 11000], [50, 285]),
        (("--highpass", 300, "--lowpass", 3400), [315, 3230], [285, 3570]),
    ],
)
def test_pass_and_stop_bands(words, passed, stopped):
    tones = np.stack([tone(frequency) for frequency in passed + stopped], 1)
    ringmark("filter", write_sound("in.wav", tones, "-e float"), "-o", "out.wav", *words)
    result = read_sound("out.wav").reshape(-1, 4)
    assert np.abs(result - tones * [1, 1, 0, 0])[MIDDLE].max() < 0.4e-4


def test_a_long_sound_has_no_seams():
    time = np.arange(100 * RATE) / RATE
    ringmark(
        "filter",
        write_sound("in.wav", tone(440, time=time) + tone(9000, time=time), "-b 24"),
        "-o",
        "out.wav",
        "--lowpass",
        4000,
    )
    assert np.abs(read_sound("out.wav") - tone(440, time=time))[MIDDLE].max() < 1e-4


@pytest.mark.parametrize(
    "name, options",
    [("a.wav", "-b 8"), ("a.wav", "-e u-law"), ("a.flac", "-b 24"), ("a.aiff", "-b 32"), ("a.ogg", "")],
)
def test_the_format_is_kept(name, options):
    write_sound(name, tone(440)[:10007], options)
    ringmark("filter", name, "-o", f"out-{name}", "--lowpass", 4000)
    for fact in "trcsbe":
        assert tool("soxi", f"-{fact}", f"out-{name}") == tool("soxi", f"-{fact}", name)


def test_a_lossy_sound_is_reported_or_becomes_lossless():
    write_sound("in.ogg", tone(440), "--comment Title=hum")
    assert "compressed again" in ringmark("filter", "in.ogg", "-o", "out.ogg", "--lowpass", 4000).stderr
    assert ringmark("filter", "in.ogg", "-o", "out.flac", "--lowpass", 4000).stderr == ""
    assert b"=hum" in tool("soxi", "-a", "out.flac") and tool("soxi", "-b", "out.flac") == b"24\n"
    refuses("filter", "in.ogg", "-o", "out.m4a", "--lowpass", 4000, saying="same extension")


def test_no_sample_wraps_around():
    square = np.sign(tone(100)) * 0.99
    done = ringmark("filter", write_sound("in.wav", square), "-o", "out.wav", "--lowpass", 2000)
    assert "lowered the gain by" in done.stderr
    assert (
        0.99 < np.abs(read_sound("out.wav")).max() < 1 and np.abs(np.diff(read_sound("out.wav"))).max() < 0.6
    )


def test_hissing_speech_improves():
    tool(
        "espeak-ng", "-w", "speech.wav", "Many small polynomials were multiplied, and all of them were right."
    )
    speech = read_sound("speech.wav") / 2
    noisy = speech + np.random.default_rng(1).normal(0, 0.03, len(speech))
    ringmark("filter", write_sound("in.wav", noisy), "-o", "out.wav", "--lowpass", 4000)
    assert decibels(read_sound("out.wav") - speech) < decibels(noisy - speech) - 3


def test_keeping_the_strongest_frequencies():
    landscape(131, 105).save("in.png")
    ringmark("filter", "in.png", "-o", "out.png", "--keep", 40, "--frames", "steps", "--steps", 5)
    spectrum = np.fft.fft2(np.asarray(Image.open("in.png")), axes=(0, 1))
    power = np.sum(np.abs(spectrum) ** 2, 2, keepdims=True)
    for name, bins in [("steps/0001.png", 1), ("steps/0005.png", 79), ("out.png", 79)]:
        expected = np.fft.ifft2(spectrum * (power > np.sort(power, None)[-bins] * 0.99999), axes=(0, 1)).real
        assert np.abs(np.asarray(Image.open(name)) - expected.clip(0, 255)).max() < 0.51


@pytest.mark.parametrize("orientation", range(1, 9))
def test_keeping_all_gives_the_upright_picture(orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    landscape(131, 105).save("in.jpg", exif=exif)
    ringmark("filter", "in.jpg", "-o", "out.png", "--keep", 10**6)
    assert Image.open("out.png").tobytes() == ImageOps.exif_transpose(Image.open("in.jpg")).tobytes()


def test_bad_input_is_refused(tmp_path):
    for name in ("cut.wav", "cut.flac", "cut.aiff", "cut.ogg"):
        write_sound(
            name, np.random.default_rng(1).normal(0, 0.1, 99999), "" if name == "cut.ogg" else "-b 16"
        )
        os.truncate(name, 12000)
    (tmp_path / "empty.wav").touch()
    (tmp_path / "notes.txt").write_text("neither sound nor picture")
    landscape(131, 105).save("picture.png")
    np.save("empty.npy", np.zeros((0, 4)))
    np.save("line.npy", np.zeros(4))
    sound, before = write_sound("good.wav", tone(440)), set(tmp_path.iterdir())
    for name, saying in [
        *((f"cut.{kind}", "cut off") for kind in ("wav", "flac", "aiff", "ogg")),
        ("empty.wav", "empty"),
        ("notes.txt", "audio"),
    ]:
        refuses("filter", name, "-o", f"out-{name}", "--lowpass", 4000, saying=saying)
        refuses("spectrum", name, "-o", "out.png", saying=saying)
    refuses("filter", "picture.png", "-o", "out.wav", "--lowpass", 4000, saying="not audio")
    refuses("filter", sound, "-o", "out.png", "--keep", 5, saying="not a JPEG")
    refuses("filter", sound, "-o", "out.wav", "--lowpass", 12000, saying="below 11025")
    refuses("filter", sound, "-o", "out.wav", "--lowpass", 100, "--highpass", 200, saying="nothing lies")
    refuses("filter", sound, "-o", sound, "--lowpass", 4000, saying="never overwritten")
    refuses("fft", "empty.npy", "-o", "out.npy", saying="empty")
    refuses("fft", "line.npy", "-o", "out.npy", "--dims", 2, saying="2 dimensions")
    refuses("fft", sound, "-o", "out.npy", saying=".npy")
    assert set(tmp_path.iterdir()) == before
