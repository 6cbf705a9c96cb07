"""Testbed's side of a learner in Python: it loads the user's file and speaks the learner protocol for it."""
from __future__ import annotations

import sys

# The current folder must not shadow the modules that the bridge itself needs.
sys.path = [folder for folder in sys.path if folder]

import codecs
import importlib.util
import linecache
import math
import os
import struct
import traceback
from types import ModuleType, SimpleNamespace
from typing import Any

try:
    import numpy as np
except ImportError as missing:
    sys.exit(f"{sys.executable} cannot import NumPy ({missing}). Install it, or set TESTBED_PYTHON to a Python that has it.")

VERSION = 1
MARK = b"\0TESTBED"


class Mistake(Exception):
    """The user's file breaks the contract, in a way that no traceback would explain."""


class Link:
    """The pipes to Testbed. The user's code finds an empty standard input, and its prints go to standard error."""

    def __init__(self) -> None:
        self.requests = os.fdopen(os.dup(0), "rb")
        self.answers = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)

    def receive(self) -> np.ndarray | None:
        head = self.requests.read(8)
        if len(head) < 8:
            return None
        numbers = np.empty(int(struct.unpack("<d", head)[0]), "<f8")
        return numbers if self.requests.readinto(numbers.data) == numbers.nbytes else None

    def send(self, numbers: bytes) -> None:
        self.answers.write(MARK + struct.pack("<d", len(numbers) // 8) + numbers)
        self.answers.flush()


def read_source(path: str) -> str:
    with open(path, "rb") as file:
        data = file.read()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return importlib.util.decode_source(data)
    except (UnicodeDecodeError, SyntaxError):
        return data.decode("cp1252", "replace")


def load(path: str) -> Any:
    source = read_source(path)
    linecache.cache[path] = (len(source), None, source.splitlines(True), path)
    module = sys.modules["testbed_learner"] = ModuleType("testbed_learner")
    module.__file__ = path
    sys.path.insert(0, os.path.dirname(path))
    exec(compile(source, path, "exec", dont_inherit=True), module.__dict__)
    if not callable(getattr(getattr(module, "Learner", None), "update", None)):
        raise Mistake("It needs a class Learner with an update method. testbed init --learner writes one to start from.")
    return module.Learner


def read_layout(numbers: np.ndarray) -> SimpleNamespace:
    receive_antennas, users, subbands, tones, pilots = (int(count) for count in numbers[:5])
    antennas, subband_weights, tone_subbands, tone_weights, _ = np.split(numbers[5:], np.cumsum([users, subbands, tones, tones]))
    return SimpleNamespace(
        receive_antennas=receive_antennas,
        antennas=[int(count) for count in antennas],
        subbands=subbands,
        tones=tones,
        pilots=pilots,
        subband_weights=subband_weights,
        tone_subbands=tone_subbands.astype(int),
        tone_weights=tone_weights,
    )


class Codec:
    """Turns numbers into measurements, and covariances into numbers."""

    def __init__(self, layout: SimpleNamespace) -> None:
        rows = layout.receive_antennas
        self.user_shapes = [(layout.subbands, count, count) for count in layout.antennas]
        channels = (layout.tones, layout.pilots, rows, sum(layout.antennas))
        self.parts = []
        start = 0
        for shape in [*self.user_shapes, *self.user_shapes, channels, (layout.tones, rows, rows), (layout.tones, rows, rows)]:
            self.parts.append((slice(start, start + math.prod(shape)), shape))
            start += math.prod(shape)

    def decode(self, numbers: np.ndarray) -> SimpleNamespace:
        users = len(self.user_shapes)
        frame, lead, *present = numbers[: 2 + users].tolist()
        values = numbers[2 + users :].view("<c16")
        *own, channels, precision, noise = (values[part].reshape(shape) for part, shape in self.parts)
        return SimpleNamespace(
            frame=int(frame),
            lead=int(lead),
            present=[flag != 0 for flag in present],
            gradients=own[:users],
            carried=own[users:],
            channels=channels,
            precision=precision,
            noise=noise,
        )

    def encode(self, answer: Any) -> bytes:
        wanted = f"update must return one [subbands, M, M] array for each of the {len(self.user_shapes)} users"
        if not np.iterable(answer) or isinstance(answer, (str, dict)):
            raise Mistake(f"{wanted}, but it returned {'None' if answer is None else 'a ' + type(answer).__name__}.")
        covariances = list(answer)
        if len(covariances) != len(self.user_shapes):
            raise Mistake(f"The answer has the wrong shape: {wanted}, but it returned {len(covariances)}.")
        return b"".join(self.encode_user(user, covariance) for user, covariance in enumerate(covariances))

    def encode_user(self, user: int, covariance: Any) -> bytes:
        try:
            array = np.asarray(covariance, "<c16")
        except (TypeError, ValueError, RuntimeError) as error:
            raise Mistake(f"The covariance of user {user} is not an array of numbers: {error}") from None
        if array.shape != self.user_shapes[user]:
            wanted = f"[subbands, M, M] = {list(self.user_shapes[user])}"
            raise Mistake(f"The covariance of user {user} has the shape {list(array.shape)}, but must be {wanted}.")
        return array.tobytes()


def serve(path: str) -> None:
    link = Link()
    create = load(path)
    link.send(struct.pack("<d", VERSION))
    if (numbers := link.receive()) is None:
        return
    layout = read_layout(numbers)
    codec = Codec(layout)
    learner = create(layout)
    link.send(b"")
    while (numbers := link.receive()) is not None:
        link.send(codec.encode(learner.update(codec.decode(numbers))))


def main() -> None:
    # A group of its own keeps Ctrl-C for Testbed, which can then end all that the learner has started.
    if hasattr(os, "setsid") and os.getpgrp() != os.getpid():
        os.setsid()
    del sys.argv[0]
    try:
        serve(sys.argv[0])
    except Mistake as mistake:
        sys.exit(str(mistake))
    except Exception as error:
        frames = error.__traceback__
        while frames is not None and frames.tb_frame.f_globals is globals():
            frames = frames.tb_next
        traceback.print_exception(type(error), error, frames)
        sys.exit(1)


main()
