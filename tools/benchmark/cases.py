"""The benchmark's cases: models from seeds and from public DOT files, each with length ranges."""
import random
from dataclasses import dataclass
from pathlib import Path

from .process import Failure, Run, run
from .verify import Model, coverable

PAPER_RANGES = [(2, 4), (2, 6), (2, 8), (4, 8)]
REAL_RANGES = [(2, 6), (4, 8), (4, 16)]
SEEDS = range(24)

# Each model's place in AALpy's DotModels folder.
REAL = {
    "ble-cc2650": "Bluetooth/CC2650.dot",
    "tls-openssl": "TLS/OpenSSL_1.0.2_server_regular.dot",
    "ble-cyw43455": "Bluetooth/CYW43455.dot",
    "tcp-linux-client": "TCP/TCP_Linux_Client.dot",
    "mqtt-mosquitto": "MQTT/mosquitto__two_client_will_retain.dot",
    "tcp-ubuntu-server": "TCP/tcp_server_ubuntu_trans.dot",
}
LARGE = {"mqtt-five-clients": "five_clients_mqtt_abstracted_onfsm.dot"}


@dataclass(frozen=True)
class Case:
    file: Path
    min: int
    max: int

    def __str__(self) -> str:
        return f"{self.file.stem} at {self.min}..{self.max}"

    def plan(self, fsmt: Path, *flags: str) -> Run:
        return run(fsmt, "plan", self.file, "--min", self.min, "--max", self.max, "--format", "json", *flags)


def seeded(scratch: Path, fsmt: Path, name: str, **shape: int) -> Path:
    file = scratch / f"{name}.toml"
    run(fsmt, "random", "-o", file, *(f"--{key}={value}" for key, value in shape.items()))
    return file


def industrial(scratch: Path, fsmt: Path, seed: int) -> Path:
    """A model within the sizes of the paper's industrial instances."""
    draw = random.Random(seed).randint
    states, cycles, starts, ends = draw(31, 57), draw(0, 12), draw(1, 14), draw(2, 15)
    return seeded(
        scratch, fsmt, f"industrial-{seed:02}", seed=seed, states=states, cycles=cycles,
        transitions=draw(max(41, states + cycles), 95), starts=starts, ends=ends, finals=draw(1, ends - 1),
        overlap=draw(0, 1),
    )


def artificial(scratch: Path, fsmt: Path, seed: int) -> Path:
    """A model with one of the three sizes of the paper's artificial instances."""
    draw = random.Random(seed).randint
    states, transitions = [(15, 23), (15, 35), (23, 35)][seed % 3]
    return seeded(
        scratch, fsmt, f"artificial-{seed:02}", seed=seed, states=states, transitions=transitions,
        cycles=draw(2, 3), starts=draw(1, 2), ends=draw(1, 2),
    )


def imported(scratch: Path, fsmt: Path, dot: Path, name: str) -> Path:
    """A real model as TOML, from its place in AALpy or from NAME.dot."""
    places = [dot / (REAL | LARGE)[name], dot / f"{name}.dot"]
    source = next((place for place in places if place.exists()), None)
    if source is None:
        raise Failure(f"found neither {places[0]} nor {places[1]}; see docs/internals/performance.md")
    file = scratch / f"{name}.toml"
    run(fsmt, "import", source, "-o", file)
    return file


def solvable(files: list[Path], ranges: list[tuple[int, int]]) -> list[Case]:
    """Leaves out the ranges in which a model has no valid path."""
    return [Case(file, *limits) for file in files for limits in ranges if coverable(Model.read(file), *limits)]


def groups(scratch: Path, fsmt: Path, dot: Path | None) -> dict[str, list[Case]]:
    paper = [make(scratch, fsmt, seed) for make in (industrial, artificial) for seed in SEEDS]
    cases = {"paper": solvable(paper, PAPER_RANGES)}
    if dot:
        cases["real"] = solvable([imported(scratch, fsmt, dot, name) for name in REAL], REAL_RANGES)
        cases["large"] = solvable([imported(scratch, fsmt, dot, name) for name in LARGE], REAL_RANGES[1:])
    return cases
