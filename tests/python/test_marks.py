"""Marks from Python. The command is the oracle."""

import io
import pickle
import shutil
import uuid

import command
import numpy as np
import pytest
import ringmark
from make_samples import landscape
from PIL import Image

KEY = ringmark.Key.load(command.KEY)
PICTURE = landscape(384, 256, 17)


def file_of(image, kind="PNG"):
    image.save(file := io.BytesIO(), kind)
    return file.getvalue()


def test_keys(tmp_path):
    key = ringmark.Key.generate()
    key.save(tmp_path / "key")
    assert pickle.loads(pickle.dumps(key)) == ringmark.Key.load(tmp_path / "key") == key != KEY
    assert ringmark.Key.parse(key.reveal()) == key and (tmp_path / "key").stat().st_mode & 0o777 == 0o600
    assert repr(key) == repr(KEY) == str(key)
    with pytest.raises(ringmark.FileError, match="never overwritten"):
        KEY.save(tmp_path / "key")


@pytest.mark.parametrize("kind", ["JPEG", "PNG"])
def test_bytes_come_out_as_the_commands(kind, source, target):
    (source / "a").write_bytes(file_of(PICTURE, kind))
    command.embed(source, target, "--text", "ada-0001")
    marked = ringmark.embed(file_of(PICTURE, kind), KEY, text="ada-0001")
    assert marked == (target / "a").read_bytes()
    ours, theirs = ringmark.detect(marked, KEY), command.detect(target)["a"]
    assert ours.found and (ours.text, ours.payload) == ("ada-0001", theirs["payload"])
    assert ours.score == pytest.approx(theirs["score"], abs=0.1) and ours.period == theirs["period"]


ARRAYS = {
    "RGB": np.asarray(PICTURE),
    "grey": np.asarray(PICTURE.convert("L")),
    "RGBA": np.asarray(PICTURE.convert("RGBA")),
    "16 bits": np.asarray(PICTURE).astype(">u2") * np.uint16(257),
    "a view": np.asarray(PICTURE)[::-1, 1:].transpose(1, 0, 2),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_an_array_comes_back_as_its_like(name, tmp_path):
    pixels = ARRAYS[name]
    before, marked = pixels.copy(), ringmark.embed(pixels, KEY, payload=0xABC)
    assert (marked.shape, marked.dtype) == (pixels.shape, pixels.dtype) and (pixels == before).all()
    assert 0 < np.std(marked.astype(float) - pixels) < np.iinfo(pixels.dtype).max / 150
    Image.fromarray((marked >> 8 * (marked.itemsize - 1)).astype(np.uint8)).save(tmp_path / "a.png")
    assert (
        command.detect(tmp_path)["a.png"]["payload"]
        == ringmark.detect(marked, KEY).payload
        == f"{0xABC:016x}"
    )


@pytest.mark.parametrize("mode, result", [("RGB", "RGB"), ("LA", "LA"), ("CMYK", "CMYK"), ("P", "RGB")])
def test_a_pillow_image_comes_back_as_one(mode, result):
    image, identity = PICTURE.convert(mode), uuid.UUID(int=2**100 + 7)
    image.info["dpi"] = (300, 300)
    marked = ringmark.embed(image, KEY, payload=identity)
    assert (marked.mode, marked.size, marked.info["dpi"]) == (result, image.size, (300, 300))
    assert ringmark.detect(marked.transpose(Image.Transpose.ROTATE_90), KEY).payload == identity.hex
    assert not ringmark.detect(image, KEY, search="quick")


def test_batches():
    frames = np.stack([np.asarray(landscape(384, 256, seed)) for seed in range(3)])
    marked = ringmark.embed(frames, KEY, text=["a", "b", "c"])
    assert marked.shape == frames.shape and [find.text for find in ringmark.detect(marked, KEY)] == [
        "a",
        "b",
        "c",
    ]
    mixed = [PICTURE, file_of(PICTURE)[:999], marked[0], frames[0, :50]]
    results = ringmark.embed_each(mixed, KEY, payload=range(4))
    assert [result.status for result in results] == ["marked", "failed", "skipped", "skipped"]
    assert results[0].psnr > 44 and "already" in str(results[2].error) and results[3].image is None
    with pytest.raises(ringmark.FormatError, match="image 1: "):
        ringmark.embed(mixed, KEY)


def test_a_reason_is_the_commands(source, target):
    files = {"a": file_of(PICTURE.convert("P")), "b": file_of(PICTURE.resize((100, 100)))}
    for name, file in files.items():
        (source / name).write_bytes(file)
    marked, skipped = ringmark.embed_each(files.values(), KEY, payload=command.PAYLOAD)
    assert [marked.reason, skipped.reason] == [
        row["reason"] for row in command.embed(source, target).values()
    ]
    assert marked.note == marked.reason is not None and skipped.note is None


def test_a_folder_with_a_ledger(source, target, tmp_path):
    for seed in range(3):
        landscape(384, 256, seed).save(source / f"{seed}.png")
    (source / "notes.txt").write_text("no picture")
    steps, options = [], {"ledger": tmp_path / "ledger", "recipient": "Zoë"}
    results = ringmark.embed_folder(source, target, KEY, progress=lambda *step: steps.append(step), **options)
    assert [result.status for result in results] == ["marked"] * 3 + ["skipped"] and steps[-1] == (4, 4)
    assert [result.status for result in ringmark.embed_folder(source, target, KEY, **options)][:3] == [
        "finished"
    ] * 3
    finds = ringmark.detect_folder(target, KEY, ledger=options["ledger"])
    assert [(find.record.path, find.record.recipient, find.matches) for find in finds] == [
        (str(source / f"{seed}.png"), "Zoë", True) for seed in range(3)
    ]
    assert [find.payload for find in finds] == [row["payload"] for row in command.detect(target).values()]


def test_a_doubt_in_a_manifest_is_a_warning(source, target, tmp_path):
    PICTURE.save(source / "a.png")
    (tmp_path / "list.csv").write_text("id,file,buyer\n7,a.png,Zoë\n")
    with pytest.warns(UserWarning, match="'id' is taken"):
        ringmark.embed_folder(source, target, KEY, manifest=tmp_path / "list.csv")
    assert (
        ringmark.embed_folder(source, target, KEY, manifest=tmp_path / "list.csv", text_column="buyer")[
            0
        ].text
        == "Zoë"
    )


def test_a_callback_that_raises_ends_the_run(source, target):
    PICTURE.save(source / "0.png")
    for number in range(1, 200):
        shutil.copy(source / "0.png", source / f"{number}.png")
    with pytest.raises(ZeroDivisionError):
        ringmark.embed_folder(source, target, KEY, progress=lambda done, _: 1 / (done < 2))
    assert len(list(target.iterdir())) < 200


def test_a_recipients_file_with_an_unmarked_copy_gives_a_warning(ledger):
    file = file_of(PICTURE, "JPEG") + file_of(PICTURE)
    with pytest.warns(UserWarning, match="strip_previews"):
        (result,) = ringmark.embed_each([file], KEY, ledger=ledger, recipient="Ada")
    assert result.holds_unmarked_copy


FAILURES = {
    "not str": lambda: ringmark.embed("photo.jpg", KEY),
    "ringmark.Key": lambda: ringmark.embed(PICTURE, "my.key"),
    "not float64": lambda: ringmark.embed(np.zeros((200, 200)), KEY),
    "channels": lambda: ringmark.embed(np.zeros((3, 200, 200), np.uint8), KEY),
    "17 bytes": lambda: ringmark.embed(PICTURE, KEY, text="x" * 17),
    "only one of": lambda: ringmark.embed(PICTURE, KEY, text="x", payload=1),
    "2 values, for 1": lambda: ringmark.embed([PICTURE], KEY, text=["x", "y"]),
    "strength": lambda: ringmark.embed(PICTURE, KEY, strength=0),
    "search takes": lambda: ringmark.detect(PICTURE, KEY, search="slow"),
    "search has only": lambda: ringmark.detect(PICTURE, KEY, scheme="ring", search="deep"),
    "precheck is always": lambda: ringmark.embed(PICTURE, KEY, scheme="ring", precheck="quick"),
    "text cannot be carried": lambda: ringmark.embed(PICTURE, KEY, scheme="ring", text="x"),
    "recipient is only": lambda: ringmark.embed(PICTURE, KEY, recipient="Ada"),
    "128": lambda: ringmark.embed(PICTURE.resize((100, 100)), KEY),
}


@pytest.mark.parametrize("saying", FAILURES)
def test_a_failure_names_its_cause(saying):
    with pytest.raises(ringmark.Error, match=saying):
        FAILURES[saying]()
