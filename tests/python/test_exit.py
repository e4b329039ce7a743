"""Python exits at once, and in silence, while a daemon thread is in a call."""

import subprocess
import sys

import pytest
from make_samples import landscape

# The thread's code is in a module of its own, so that the main one's plan and key are destroyed at exit.
PROGRAM = """
import sys, threading, time, types
import numpy as np, ringmark
worker = sys.modules["worker"] = types.ModuleType("worker")
exec('''
import time, numpy as np, ringmark
key, photo = ringmark.Key(bytes(32)), open("in/0.png", "rb").read()
rows = np.broadcast_to(np.ones(256, np.uint32), (2**13, 2**13, 256))
def work(started):
    ringmark.mul(rows[:2], rows[:2], mod=3329, sum=True)
    ringmark.detect(ringmark.embed(photo, key), key)
    started.set()
    while True:
        %s
''', worker.__dict__)
plan, key, started = ringmark.Plan(mod=3329), ringmark.Key(bytes(32)), threading.Event()
ringmark.embed(worker.photo, key)
threading.Thread(target=worker.work, args=[started], daemon=True).start()
started.wait()
time.sleep(0.1)
print("done")
"""
CALLS = {
    "a long product": "ringmark.mul(rows, rows, mod=3329, sum=True)",
    "images": "ringmark.embed([photo] * 8, key)",
    "a folder": "ringmark.embed_folder('in', 'out', key)",
    "a callback that never returns": "ringmark.detect_folder('in', key, progress=lambda done, _: time.sleep(done * 999))",
    "a callback that Python kills": "ringmark.detect_folder('in', key, progress=lambda done, _: done and all(t for t in iter(time.time, 0)))",
}


def run(program, folder):
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=folder, capture_output=True, text=True, timeout=60
    )
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize("name", CALLS)
def test_exit_during(name, source):
    landscape(384, 256).save(source / "0.png")
    for number in range(1, 500):
        (source / f"{number}.png").hardlink_to(source / "0.png")
    assert run(PROGRAM % CALLS[name], source.parent) == (0, "done\n", "")


def test_a_handler_at_exit_may_still_wait_for_a_thread(tmp_path):
    program = """
import atexit, threading
go = threading.Event()
atexit.register(lambda: (go.set(), thread.join()))  # before the import, so it runs after the package's
import ringmark
thread = threading.Thread(target=lambda: go.wait() and print(ringmark.to_device([1, 2]).numpy()), daemon=True)
thread.start()
"""
    assert run(program, tmp_path) == (0, "[1 2]\n", "")
