"""Makes a scene for an experiment: a board for each device that it names, and a random flat channel between them."""
import codecs
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.complex128]
Table = dict[str, Any]

KINDS = {"uhd": "b210", "lime": "lime"}
SERIALS = {"b210": r"\w{1,8}", "lime": r"[0-9A-Fa-f]{1,16}"}
SCENE_TX_GAIN_DB = {"b210": 50.0, "lime": 40.0}
SCENE_RX_GAIN_DB = 30.0
RECEIVED_DBFS = -25
CRYSTAL_PPM = 2
MAX_DELAY_SAMPLES = 30
CHAIN_GAIN_DB = 1
DC_DBFS = -55
LEAKAGE_DBFS = -60
IMAGE_DB = -40


@dataclass(frozen=True)
class Node:
    serial: str
    kind: str
    channels: list[int]
    gain_db: float | None
    power_dbfs: float

    @property
    def power(self) -> float:
        """What it transmits, against full scale at the gain at which the scene's levels hold."""
        above_db = 0 if self.gain_db is None else self.gain_db - SCENE_TX_GAIN_DB[self.kind]
        return float(10 ** ((self.power_dbfs + above_db) / 10))


@dataclass(frozen=True)
class Experiment:
    receivers: list[Node]
    users: list[Node]
    occupancy: float  # the share of the subcarriers that are active


def read_experiment(path: Path) -> Experiment:
    data = path.read_bytes()
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    document = lower_keys(tomllib.loads(data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")))
    receivers, users = (tables(document, kind) for kind in ("receiver", "user"))
    hosts = {table.get("name", f"rx{index}"): table.get("device") for index, table in enumerate(receivers)}
    frame = document.get("frame", {})
    fft_size = frame.get("fft_size", 64)
    return Experiment(
        [read_node(table, table.get("device")) for table in receivers],
        [read_node(table, table.get("device") or hosts.get(table.get("shares"))) for table in users],
        frame.get("active_subcarriers", fft_size * 52 / 64) / fft_size,
    )


def lower_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return {key.lower(): lower_keys(inner) for key, inner in value.items()}
    return [lower_keys(inner) for inner in value] if isinstance(value, list) else value


def tables(document: Table, kind: str) -> list[Table]:
    found = document.get(kind)
    if not found:
        raise ValueError(f"there is no [[{kind}]] table. Add one that names a device.")
    return found if isinstance(found, list) else [found]


def decibels(value: object) -> float:
    return float(re.sub(r"(?i)\s*db(fs)?\s*$", "", str(value)))


def read_node(table: Table, device: object) -> Node:
    if not isinstance(device, str):
        raise ValueError("a node names no device. Give each a device; `testbed run` emulates those that have none.")
    args = {key.strip().lower(): value.strip() for key, _, value in (part.partition("=") for part in device.split(","))}
    kind = KINDS.get(args.get("driver", ""))
    if kind is None or args.get("type", "b200") != "b200" or not re.fullmatch(SERIALS[kind], args.get("serial", "")):
        raise ValueError(f'no emulated board answers to "{device}". '
                         'Only "driver=uhd,type=b200,serial=..." and "driver=lime,serial=..." can be rehearsed.')
    return Node(
        args["serial"],
        kind,
        table.get("channels") or list(range(table.get("antennas", 1))),
        decibels(table["gain_db"]) if "gain_db" in table else None,
        decibels(table.get("power_dbfs", -18)),
    )


def text(values: Matrix) -> str:
    return " ".join(f"({value.real:.9g},{value.imag:.9g})" for value in values.ravel())


class Room:
    """Every board has the bench's 10 MHz and PPS cabled to it, and uses them if the experiment says so."""

    def __init__(self, experiment: Experiment, snr_db: float, seed: int, splitter: bool) -> None:
        self.experiment = experiment
        self.random = np.random.default_rng(seed)
        self.kinds = {node.serial: node.kind for node in experiment.receivers + experiment.users}
        self.ppm = {serial: self.random.uniform(-CRYSTAL_PPM, CRYSTAL_PPM) for serial in self.kinds}
        self.chains = {serial: self.draw_chains() for serial in self.kinds}

        snr = 10 ** (snr_db / 10)
        first = experiment.receivers[0]
        above_db = 0 if first.gain_db is None else first.gain_db - SCENE_RX_GAIN_DB
        self.noise_power = 10 ** ((RECEIVED_DBFS - above_db) / 10) / (1 + experiment.occupancy * snr * len(experiment.users))
        self.paths: dict[tuple[str, str], Matrix] = {}
        self.delays: dict[str, float] = {}
        for user in experiment.users:
            self.delays[user.serial] = self.random.uniform(0, MAX_DELAY_SAMPLES)
            amplitude = np.sqrt(snr * self.noise_power * experiment.occupancy / user.power)
            for receiver in experiment.receivers:
                path = self.split(user) if splitter else self.random.standard_normal((2, 2, 2)) @ [1, 1j] / np.sqrt(2)
                self.paths[user.serial, receiver.serial] = amplitude * path

    def channel(self, user: Node, receivers: list[Node]) -> Matrix:
        """From a user's samples to the array's, with both ends' chain gains, over the noise's amplitude."""
        blocks = []
        for receiver in receivers:
            whole = self.chains[receiver.serial][:, :1] * self.paths[user.serial, receiver.serial] * self.chains[user.serial][:, 1]
            blocks.append(whole[np.ix_(receiver.channels, user.channels)])
        return np.asarray(np.vstack(blocks) / np.sqrt(self.noise_power))

    def statements(self) -> list[str]:
        lines = []
        for serial, kind in self.kinds.items():
            lines += [f"board {serial} {kind} {self.ppm[serial]} {np.sqrt(self.noise_power)}", f"reference {serial}", f"pps {serial}"]
            lines += [f"chain {serial} {channel} {text(chain)}" for channel, chain in enumerate(self.chains[serial])]
        for (user, receiver), path in self.paths.items():
            lines.append(f"link {user} {receiver} {self.delays[user]} {text(path)}")
            if user != receiver:
                lines.append(f"link {receiver} {user} {self.delays[user]} {text(path.T)}")
        return lines

    def draw_chains(self) -> Matrix:
        """A row for each channel, in the order of a `chain` statement."""
        levels_db = [0, 0, DC_DBFS, LEAKAGE_DBFS, IMAGE_DB, IMAGE_DB] + self.random.uniform(-CHAIN_GAIN_DB, CHAIN_GAIN_DB, (2, 6))
        return np.asarray(10 ** (levels_db / 20) * np.exp(2j * np.pi * self.random.random((2, 6))))

    def split(self, user: Node) -> Matrix:
        """The first user's first channel feeds every receive chain. A channel that no board has is left for Testbed to refuse."""
        path = np.zeros((2, 2), complex)
        if user == self.experiment.users[0] and user.channels[0] in range(2):
            path[:, int(user.channels[0])] = 1
        return path
