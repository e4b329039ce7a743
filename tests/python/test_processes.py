"""Python's threads, signals, forks and workers."""

import multiprocessing
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import command
import numpy as np
import pytest
import ringmark
from make_samples import landscape

KEY = ringmark.Key.load(command.KEY)
PICTURE = np.asarray(landscape(384, 256, 17))
Q, N = 3329, 256


def times_x(a):
    return ringmark.mul(a, np.eye(N, dtype=np.uint32)[1], mod=Q)


def test_threads_share_plans_and_markers():
    def work(seed):
        a = np.random.default_rng(seed).integers(1, Q, (50, N), np.uint32)
        expected = np.hstack([Q - a[:, -1:], a[:, :-1]])
        assert all(
            (times_x(a) == expected).all() and (ringmark.to_device(a).numpy() == a).all() for _ in range(50)
        )
        return ringmark.detect(ringmark.embed(PICTURE, KEY, text=str(seed)), KEY).text

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(12))) == list(map(str, range(12)))


CALLS = {
    "mul": partial(times_x, np.ones((20000, N), np.uint32)),
    "fft": partial(ringmark.fft, np.ones((20000, 64))),
    "detect": partial(ringmark.detect, PICTURE, KEY),
    "detect_folder": partial(ringmark.detect_folder, command.ROOT / "data/photos/hills.jpg", KEY),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_call_lets_other_threads_run(name):
    """Another thread is never given a turn by force, and notes where this one is when it does get one."""
    seen, done, caller = set(), threading.Event(), threading.get_ident()

    def watch():
        while not done.wait(0.0005):
            seen.add(sys._current_frames()[caller].f_code.co_name)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    threading.Thread(target=watch).start()
    for _ in range(5):
        CALLS[name]()
    done.set()
    sys.setswitchinterval(interval)
    assert seen & {"run", "fft", "run_files", "detect_folder"}


@pytest.fixture
def ctrl_c():
    """Call it for a KeyboardInterrupt in a moment."""
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    yield partial(signal.setitimer, signal.ITIMER_REAL, 0.3)
    signal.alarm(0)
    signal.signal(signal.SIGALRM, handler)


def test_ctrl_c_stops_a_batch_of_products(ctrl_c):
    rows = np.broadcast_to(np.ones(N, np.uint32), (2**13, 2**13, N))  # 2^26 products, in no memory
    out = np.full((2**13, N), Q, np.uint32)
    ringmark.mul(rows[:2], rows[:2], mod=Q, sum=True)
    ctrl_c()
    with pytest.raises(KeyboardInterrupt):
        ringmark.mul(rows, rows, mod=Q, sum=True, out=out)
    assert (out[-1] == Q).all() and times_x(np.arange(N, dtype=np.uint32))[2] == 1


def test_ctrl_c_stops_a_batch_of_images(ctrl_c):
    images = iter([PICTURE] * 10000)
    ctrl_c()
    with pytest.raises(KeyboardInterrupt):
        ringmark.detect_each(images, KEY)
    assert next(images, None) is not None


def test_ctrl_c_stops_a_folder(ctrl_c, source, target):
    landscape(384, 256).save(source / "0.png")
    for number in range(1, 2000):
        (source / f"{number}.png").hardlink_to(source / "0.png")
    ctrl_c()
    with pytest.raises(KeyboardInterrupt):
        ringmark.embed_folder(source, target, KEY)
    count = len(list(target.iterdir()))
    time.sleep(0.2)
    assert len(list(target.iterdir())) == count < 2000


@pytest.mark.parametrize("name", CALLS)
def test_use_after_a_fork_is_an_error(name):
    CALLS[name]()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        error = pool.submit(CALLS[name]).exception(60)
    assert isinstance(error, ringmark.ForkError) and "spawn" in str(error)


def test_a_fork_before_any_use_works():
    program = """
import multiprocessing, ringmark
key = ringmark.Key.generate()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(ringmark.mul, ([1, 2, 3, 4], [5, 6, 7, 8]), {"mod": 17}))
"""
    assert command.tool(sys.executable, "-c", program) == b"[12 15  2  9]\n"


def test_spawned_workers_take_a_key():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        marked = pool.submit(ringmark.embed, PICTURE, KEY, text="worker").result()
        assert pool.submit(ringmark.detect, marked, KEY).result() == ringmark.detect(marked, KEY)
    assert ringmark.detect(marked, KEY).text == "worker"
