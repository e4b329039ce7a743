"""Runs the ringmark command as a user would, and reads what it prints."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
RINGMARK = os.environ.get("RINGMARK", str(ROOT / "build" / "ringmark"))
KEY = ROOT / "tests" / "mark" / "format" / "version1" / "test.key"
PAYLOAD = "0123456789abcdef"


def ringmark(*words, status=0, env=None, launcher=(RINGMARK,), **options):
    done = subprocess.run(
        [*launcher, *map(str, words)],
        capture_output=True,
        env=os.environ | (env or {}),
        **options,
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == status, done.stderr
    return done


def refuses(*words, saying, **options):
    """One clear line, and exit status 2."""
    done = ringmark(*words, status=2, **options)
    assert done.stdout == ""
    assert done.stderr.startswith("ringmark: ") and done.stderr.count("\n") == 1, done.stderr
    assert saying in done.stderr


def records(done, below):
    """The JSON lines, by their paths below a folder."""
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    return {os.path.relpath(row["path"], below): row for row in rows}


def embed(source, target, *words, key=KEY, **options):
    chosen = {"--payload", "--text", "--manifest", "--ledger", "ring"} & set(words)
    payload = () if chosen else ("--payload", PAYLOAD)
    return records(
        ringmark("embed", source, "-o", target, "--key", key, "--json", *payload, *words, **options), source
    )


def detect(source, *words, key=KEY, **options):
    return records(ringmark("detect", source, "--key", key, "--json", *words, **options), source)


def trace_words(leak, ledger):
    return "trace", leak, "--key", KEY, "--ledger", ledger


def trace(leak, ledger, *words, **options):
    return json.loads(ringmark(*trace_words(leak, ledger), "--json", *words, **options).stdout)


def named_in(traced):
    """The evidence against each recipient, none of which may be in doubt."""
    assert all(suspect["chance"] < 1e-9 and not suspect["ambiguous"] for suspect in traced["suspects"])
    return {suspect["record"]["recipient"]: suspect["evidence"] for suspect in traced["suspects"]}


def tool(*words):
    return subprocess.run(list(map(str, words)), check=True, capture_output=True).stdout


def files_in(folder):
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }


def psnr(first, second):
    a, b = (np.asarray(Image.open(path).convert("RGB"), float) for path in (first, second))
    return 10 * np.log10(255**2 / np.mean((a - b) ** 2))
