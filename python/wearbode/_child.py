"""The one child process, `wearbode serve`, and the exchange of a request for its answer."""

import atexit
import json
import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ._errors import WearbodeError

_SECONDS_TO_STOP = 3  # the program needs a moment to remove its temporary files


def program() -> str:
    """Return the path of the program: the one in this package, or else $WEARBODE, or else the one on the PATH."""
    named = os.environ.get("WEARBODE")
    found = shutil.which("wearbode", path=Path(__file__).with_name("bin")) or shutil.which(named or "wearbode")
    if found:
        return os.path.abspath(found)
    if named:
        raise WearbodeError(f"WEARBODE is {named!r}, which is no program; give the path of the command wearbode")
    raise WearbodeError("the command wearbode was not found; install a wheel of a release, "
                        "put the command on the PATH, or give its path in the variable WEARBODE")


class _Child:
    """A running server. Its pipes have no buffers, so a forked process can close its copies safely."""

    def __init__(self) -> None:
        self.path = program()
        self.messages = tempfile.TemporaryFile(buffering=0)
        try:  # In a session of its own, it does not get a Ctrl-C that is meant for other work.
            self.process = subprocess.Popen([self.path, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                            stderr=self.messages, bufsize=0, start_new_session=True)
        except OSError as error:
            self.messages.close()
            raise WearbodeError(f"{self.path} cannot be started: {error}") from error
        assert self.process.stdin and self.process.stdout
        self.requests, self.answers = self.process.stdin, self.process.stdout

    def exchange(self, parts: Sequence[memoryview]) -> bytes:
        """Return the answer as far as it came. It is empty if the server never began the work."""
        try:
            for part in parts:
                while part:
                    part = part[os.write(self.requests.fileno(), part):]
        except OSError:
            return b""
        chunks = [os.read(self.answers.fileno(), 1 << 16)]
        while chunks[-1] and not chunks[-1].endswith(b"\n"):
            chunks.append(os.read(self.answers.fileno(), 1 << 16))
        return b"".join(chunks)

    def close_files(self) -> None:
        for file in (self.requests, self.answers, self.messages):
            file.close()

    def stop(self) -> str:
        """End the server and any work of it, and return in words how it ended."""
        self.requests.close()
        self.answers.close()
        try:
            self.process.wait(_SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.messages.seek(0)
        said = (self.messages.read(2000) or b"").decode(errors="replace").strip()
        self.messages.close()
        return f"{self.path} ended with the status {self.process.returncode}" + (f": {said}" if said else "")


_lock = threading.Lock()
_child: _Child | None = None


def ask(parts: Sequence[memoryview]) -> dict[str, Any]:
    """Send a request, and return its answer. A server that died between two requests is started again."""
    global _child
    with _lock:
        while True:
            is_new = _child is None
            child = _child = _child or _Child()
            try:
                answer = child.exchange(parts)
            except BaseException:  # Ctrl-C
                _stop()
                raise
            if answer.startswith(b' {"status":') and answer.endswith(b"\n"):
                decoded: dict[str, Any] = json.loads(answer)
                return decoded
            ending = _stop()
            if answer or is_new:
                raise WearbodeError(f"there is no result, because {ending}")


def _stop() -> str:
    global _child
    child, _child = _child, None
    return child.stop() if child else ""


def close() -> None:
    """End the child process. The next call starts a new one. There is no need to call this before Python exits."""
    with _lock:
        _stop()


def _forget_after_fork() -> None:
    """Leave the server to the parent. This process starts its own when it needs one."""
    global _child, _lock
    child, _child, _lock = _child, None, threading.Lock()
    if child:
        child.close_files()
        child.process.returncode = 0  # so that nothing here waits for it


atexit.register(_stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_after_fork)
