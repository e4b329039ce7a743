"""Ends the calls of daemon threads before Python finalises. calls.c says why."""

import atexit

from ringmark import _native


class LastHandler:
    """Acts when atexit drops it, which is after every handler has run. Another may still wait for a thread's work."""

    is_exiting = False  # atexit also drops its handlers in a worker that multiprocessing has just forked

    def __call__(self) -> None:
        self.is_exiting = True

    def __del__(self) -> None:
        if self.is_exiting:
            _native.stop_other_threads()


def register() -> None:
    atexit.register(LastHandler())
