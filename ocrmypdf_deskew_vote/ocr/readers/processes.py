"""Where the loaded engines run: in this process, or in a helper that may crash by itself.

A job of the hot folder has a process of its own, which inherits engines that are loaded already.
Anybody else's process, such as a worker of paperless-ngx, must outlive an engine. There, each
thread that reads pages starts one helper, which ends when the thread does. A helper is a plain
subprocess, because such a worker may not use `multiprocessing`.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

Result = TypeVar("Result")

_SERVE = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)
_ONE_THREAD = dict.fromkeys(("OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"), "1")
_LONGEST_WAIT = 1e6
"""Seconds. A timer refuses to wait for ever."""

_in_this_process = False
_thread = threading.local()


class EngineError(Exception):
    """A loaded engine has crashed, or cannot do what was asked."""


def run_engines_in_this_process() -> None:
    """Declare that this process, and each that it forks, may crash with an engine."""
    global _in_this_process
    _in_this_process = True


def call(function: Callable[..., Result], *arguments: Any, deadline: float) -> Result:
    """Run a module's function. Raises `EngineError`, or `TimeoutError` at the monotonic deadline.

    Only a helper can be stopped at the deadline. Within this process, the function runs to its end.
    """
    if time.monotonic() >= deadline:
        raise TimeoutError
    if _in_this_process:
        failure, result = _attempt(function, arguments)
    else:
        helper = getattr(_thread, "helper", None)
        if helper is None or not helper.is_ready:
            helper = _thread.helper = _Helper()
        failure, result = helper.ask(function, arguments, deadline)
    if time.monotonic() >= deadline:
        raise TimeoutError
    if failure:
        raise EngineError(failure)
    return result  # type: ignore[no-any-return]


def serve() -> None:
    """Be a helper: answer each call on standard input, until that closes."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever an engine prints must not get among the answers.
    with suppress(EOFError):
        while True:
            pickle.dump(_attempt(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
    os._exit(0)  # Unloading the engines would only take time.


def _attempt(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[str, Any]:
    """Return the cause of the function's failure, or else its result."""
    try:
        return "", function(*arguments)
    except Exception as error:
        return str(error) or type(error).__name__, None


class _Helper:
    def __init__(self) -> None:
        self._owner = os.getpid()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
            )
        except OSError as error:
            raise EngineError(f"its process cannot start: {error}") from None
        self._end = weakref.finalize(self, _end, self._process, self._owner)
        self._unsent: list[object] = [sys.path]

    @property
    def is_ready(self) -> bool:
        """Whether the helper lives, and is not one that a fork has inherited."""
        return self._owner == os.getpid() and self._process.poll() is None

    def ask(self, function: object, arguments: object, deadline: float) -> tuple[str, Any]:
        process, messages, self._unsent = self._process, [*self._unsent, (function, arguments)], []
        assert process.stdin and process.stdout
        timer = threading.Timer(min(deadline - time.monotonic(), _LONGEST_WAIT), process.kill)
        timer.start()
        try:
            for message in messages:
                pickle.dump(message, process.stdin)
            process.stdin.flush()
            answer: tuple[str, Any] = pickle.load(process.stdout)
            return answer
        except (EOFError, OSError, pickle.UnpicklingError):
            self._end()
            return f"its process died with code {process.returncode}", None
        except BaseException:
            self._end()  # Its answer would be taken for that of the next call.
            raise
        finally:
            timer.cancel()


def _end(process: "subprocess.Popen[bytes]", owner: int) -> None:
    if owner == os.getpid():
        process.kill()
        with suppress(OSError):
            process.__exit__(None, None, None)  # That closes the pipes, and waits.
