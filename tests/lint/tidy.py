"""Runs clang-tidy on each source, unless it has passed before with the same headers, options and checks."""

import argparse
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def compile_commands(build: Path) -> dict[Path, list[list[str]]]:
    """Each source's commands, without their outputs. A source that several targets compile has several."""
    commands: dict[Path, list[list[str]]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        output = words.index("-o")
        commands.setdefault(Path(entry["file"]).resolve(), []).append(words[:output] + words[output + 2 :])
    return commands


def files_read_by(command: list[str], build: Path) -> list[Path]:
    rule = subprocess.run([*command, "-M"], cwd=build, check=True, stdout=subprocess.PIPE, text=True).stdout
    _target, *names = shlex.split(rule.replace("\\\n", " "))
    return [build / name for name in names]


@cache
def digest_of_file(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@cache
def analyser() -> bytes:
    """Its version, without the name of this CPU, and its checks."""
    lines = subprocess.check_output(["clang-tidy", "--version"]).splitlines()
    return b"".join(line for line in lines if b"version" in line) + (ROOT / ".clang-tidy").read_bytes()


def digest_of_inputs(commands: list[list[str]], build: Path) -> str:
    """Of all that the verdict on a source depends on. That is not where the checkout lies."""
    digest = hashlib.sha256(analyser())
    for command in commands:
        digest.update(shlex.join(command).replace(str(ROOT), "").encode())
        for path in files_read_by(command, build):
            digest.update(digest_of_file(path))
    return digest.hexdigest()


def analyse(source: Path, build: Path) -> bool:
    words = ["clang-tidy", "-p", str(build), "--quiet", str(source)]
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        print(done.stdout or f"clang-tidy failed on {source}", file=sys.stderr)
    return done.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="the folder with compile_commands.json")
    parser.add_argument("--passed", type=Path, required=True, help="gets an empty file for each pass")
    parser.add_argument("sources", type=Path, nargs="+")
    options = parser.parse_args()
    options.passed.mkdir(parents=True, exist_ok=True)
    commands = compile_commands(options.build)

    def passes(source: Path) -> bool:
        own_commands = commands.get(source.resolve())
        if not own_commands:  # clang-tidy guesses a command, so its inputs are unknown
            return analyse(source, options.build)
        proof = options.passed / digest_of_inputs(own_commands, options.build)
        if not proof.exists() and not analyse(source, options.build):
            return False
        proof.touch()
        return True

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(passes, options.sources))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
