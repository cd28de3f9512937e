"""The helper in which an engine may crash or hang without harm to its caller."""

import math
import os
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from ocrmypdf_deskew_vote.ocr.readers.processes import EngineError, call


def helper():
    return call(os.getpid, deadline=math.inf)


def test_a_thread_keeps_its_helper_and_ends_it():
    with ThreadPoolExecutor(1) as pool:
        first, second = (pool.submit(helper).result() for _ in range(2))
        assert first == second != os.getpid()
    assert not psutil.pid_exists(first)


def test_a_crash_is_an_error_and_the_next_call_has_a_new_helper():
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(helper).result()
        with pytest.raises(EngineError, match="died with code -6"):
            pool.submit(call, os.abort, deadline=math.inf).result()
        assert pool.submit(helper).result() not in (first, os.getpid())


def test_a_helper_that_hangs_is_ended_at_the_deadline():
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(helper).result()
        with pytest.raises(TimeoutError):
            pool.submit(call, time.sleep, 600, deadline=time.monotonic() + 0.2).result()
        assert not psutil.pid_exists(first)


def test_what_an_engine_prints_or_raises_does_not_spoil_the_answers():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(call, os.write, 1, b"noise", deadline=math.inf).result() == 5
        with pytest.raises(EngineError, match="invalid literal"):
            pool.submit(call, int, "x", deadline=math.inf).result()
        assert pool.submit(call, int, "7", deadline=math.inf).result() == 7
