"""Scores a run against the room's true channel, with none of Testbed's own code. Rates are in bit/s/Hz."""
import json
from pathlib import Path

import numpy as np

from room import Matrix, Room, Table, read_experiment

CERTIFIED_GAP = 1e-7
LEAST_GAIN = 0.002  # of capacity: below it a gain share means nothing


def received(channels: list[Matrix], covariances: list[Matrix]) -> Matrix:
    return np.asarray(np.eye(len(channels[0])) + sum(h @ q @ h.conj().T for h, q in zip(channels, covariances)))


def rate(channels: list[Matrix], covariances: list[Matrix]) -> float:
    return float(np.linalg.slogdet(received(channels, covariances))[1] / np.log(2))


def uniform(channels: list[Matrix]) -> list[Matrix]:
    return [np.asarray(np.eye(h.shape[1]) / h.shape[1], np.complex128) for h in channels]


def water_fill(gram: Matrix) -> Matrix:
    gains, modes = np.linalg.eigh(gram)
    floors = 1 / np.maximum(gains, 1e-14)
    level = np.min((1 + np.cumsum(np.sort(floors))) / np.arange(1, len(floors) + 1))
    return np.asarray((modes * np.maximum(level - floors, 0)) @ modes.conj().T)


def capacity(channels: list[Matrix]) -> float:
    """Iterative water-filling, until the duality gap certifies the result."""
    covariances = uniform(channels)
    for _ in range(20_000):
        for user, h in enumerate(channels):
            others = received(channels, covariances) - h @ covariances[user] @ h.conj().T
            covariances[user] = water_fill(h.conj().T @ np.linalg.solve(others, h))
        gradients = [h.conj().T @ np.linalg.solve(received(channels, covariances), h) for h in channels]
        if sum(np.linalg.eigvalsh(v)[-1] - np.trace(q @ v).real for q, v in zip(covariances, gradients)) < CERTIFIED_GAP:
            return rate(channels, covariances)
    raise ValueError("the capacity of the room could not be certified. Try another --seed.")


def likeness(reported: Matrix, emitted: Matrix) -> float:
    """The cosine between two covariances, once the uniform part of each is taken out."""
    a, b = ((q - np.trace(q) / len(q) * np.eye(len(q))).ravel() for q in (reported, emitted))
    return float(np.vdot(a, b).real / max(float(np.linalg.norm(a) * np.linalg.norm(b)), 1e-300))


def score(room: Room, folder: Path, boards: dict[str, Table], unplugged: set[str]) -> Table:
    """Users on unplugged boards do not count."""
    summary = json.loads((folder / "summary.json").read_text())
    ran = read_experiment(folder / "experiment.toml")
    users = list(zip(ran.users, summary.get("users") or []))
    left_out = [entry.get("name") or user.serial for user, entry in users if user.serial in unplugged]
    channels, learned, likenesses = [], [], []
    for user, entry in users:
        if user.serial in unplugged or not entry.get("covariance"):
            continue
        subbands = np.array([np.array(q["re"]) + 1j * np.array(q["im"]) for q in entry["covariance"]])
        channels.append(room.channel(user, ran.receivers) * np.sqrt(user.power / ran.occupancy))
        learned.append(subbands * len(subbands))
        if user.serial in boards and len(user.channels) == 2:
            emitted = (np.array(boards[user.serial]["covariance"]) @ [1, 1j]).reshape(2, 2)
            likenesses.append(likeness(subbands.sum(axis=0), emitted[np.ix_(user.channels, user.channels)]))
    if not channels:
        return {"format": 1, "rate": None, "left_out": left_out}

    reached = float(np.mean([rate(channels, list(subband)) for subband in zip(*learned)]))
    baseline = rate(channels, uniform(channels))
    best = capacity(channels)
    return {
        "format": 1,
        "rate": reached,
        "uniform_rate": baseline,
        "capacity": best,
        "gain_share": (reached - baseline) / (best - baseline) if best - baseline > LEAST_GAIN * best else None,
        "emitted_likeness": min(likenesses, default=None),
        "left_out": left_out,
    }


def describe(result: Table) -> str:
    opening = "This was a rehearsal on emulated boards."
    if result["left_out"]:
        opening += f" The score leaves out what was unplugged: {', '.join(result['left_out'])}."
    if result["rate"] is None:
        return f"{opening} No user is left to score." if result["left_out"] else f"{opening} The run gave nothing to score."
    share = "nothing to gain" if result["gain_share"] is None else f"gain share {result['gain_share']:.3f}"
    return (f"{opening} On their true channel the rate is {result['rate']:.3f} bit/s/Hz, against {result['uniform_rate']:.3f} "
            f"with uniform power and a capacity of {result['capacity']:.3f}: {share}.")
