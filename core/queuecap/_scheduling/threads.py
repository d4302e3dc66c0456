"""Keeps BLAS to one thread during a search, whose matrices are too small to repay waking more."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)
_lock, _limits = threading.Lock(), ExitStack()
_searches = 0


@contextmanager
def one_thread() -> Iterator[None]:
    """The limit is the whole process's, so the last search to end lifts it."""
    global _searches
    with _lock:
        if not _searches:
            _limits.enter_context(_controller().limit(limits=1, user_api="blas"))
        _searches += 1
    try:
        yield
    finally:
        with _lock:
            _searches -= 1
            if not _searches:
                _limits.close()
