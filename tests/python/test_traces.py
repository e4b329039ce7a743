"""ringmark.trace(), against the command."""

import dataclasses

import command
import numpy as np
import pytest
import ringmark
from make_samples import landscape

KEY, PHOTO = ringmark.Key.load(command.KEY), landscape(448, 320, 12)


def test_its_fields_are_those_of_the_commands_json(source, target, ledger):
    PHOTO.save(source / "a.png")
    ringmark.embed_folder(source, target, KEY, ledger=ledger, recipients=["Ada", "Bob"])
    row, result = (
        command.trace(leak := target / "Bob/a.png", ledger),
        ringmark.trace(leak, KEY, ledger=ledger),
    )
    assert result and (result.path, result.original, result.sha256, result.note) == (
        row["path"],
        row["original"],
        row["sha256"],
        None,
    )
    ((suspect,), (original,)), (expected,) = (result.suspects, result.originals), row["suspects"]
    pairs = [(expected.pop("record"), suspect.record), (expected, suspect), (row["originals"][0], original)]
    for theirs, ours in pairs:
        assert theirs == pytest.approx({name: dataclasses.asdict(ours)[name] for name in theirs}, abs=0.01)
    assert suspect.record.recipient == "Bob" and len(suspect.record.fingerprint) == 32


@pytest.mark.parametrize("photo", [PHOTO, np.asarray(PHOTO), np.asarray(PHOTO.convert("L"), np.uint16) * 257])
def test_a_picture_that_was_marked_in_memory_needs_to_be_given(photo, ledger):
    copies = [
        np.asarray(ringmark.embed(photo, KEY, ledger=ledger, recipient=name)) for name in ("Ada", "Bob", "Cy")
    ]
    leak = (copies[0] // 2 + copies[2] // 2)[::-1]
    with pytest.raises(ringmark.FileError, match="recorded with no path"):
        ringmark.trace(leak, KEY, ledger=ledger)
    result = ringmark.trace(leak, KEY, ledger=ledger, original=photo)
    assert {suspect.record.recipient for suspect in result.suspects} == {"Ada", "Cy"}
    assert not ringmark.trace(photo, KEY, ledger=ledger, original=photo)


def test_another_key_is_warned_of(ledger):
    ringmark.embed(PHOTO, KEY, ledger=ledger, recipient="Ada")
    with pytest.warns(UserWarning, match="is it the right key"):
        assert not ringmark.trace(landscape(200, 200, 1).rotate(90), ringmark.Key.generate(), ledger=ledger)
