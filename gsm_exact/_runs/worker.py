"""The process that does the work: it reads a task, then answers one argument after another."""

import os
import pickle
import sys
from typing import IO, Any

_HEADER = 8


def send(pipe: IO[bytes], message: bytes) -> None:
    """Write a message after its length."""
    pipe.write(len(message).to_bytes(_HEADER) + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    """Read one whole message, or raise `EOFError`."""
    header = pipe.read(_HEADER)
    message = pipe.read(size := int.from_bytes(header))
    if len(header) < _HEADER or len(message) < size:
        raise EOFError
    return message


def describe(error: BaseException) -> str:
    """An exception in one line."""
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _answer(task: Any, argument: bytes) -> bytes:
    try:
        return pickle.dumps(task(pickle.loads(argument)))
    except BaseException as error:  # even `sys.exit` is only this item's failure
        return pickle.dumps({"status": "error", "reason": describe(error)})


def main() -> None:
    """Serve until the supervisor hangs up."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # a task's `input` and `print` must miss the pipes
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    try:
        pickled = receive(requests)
        try:
            task = pickle.loads(pickled)
        except Exception as error:
            return send(replies, describe(error).encode(errors="backslashreplace"))
        send(replies, b"")
        while True:
            send(replies, _answer(task, receive(requests)))
    except (EOFError, BrokenPipeError):
        return None


if __name__ == "__main__":
    main()
