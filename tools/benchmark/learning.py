"""The job that measures what `cargo fsmt learn` spends on machines that are known."""
import json
import shlex
import sys
from pathlib import Path
from statistics import geometric_mean, median

from .cases import imported
from .faults import Machine, Stimulus, mealy
from .process import Failure, run

# What AALpy 2.0 spends until its hypothesis is first right.
TARGETS = {
    "tls-openssl": 1_683,
    "ble-cyw43455": 2_652,
    "mqtt-mosquitto": 4_992,
    "tcp-linux-client": 56_432,
    "tcp-ubuntu-server": 727_618,
}
PLAYER = Path(__file__).with_name("play_machine.py")


def behaves_alike(system: tuple[str, Machine], learned: tuple[str, Machine]) -> bool:
    """Runs the two machines side by side through every pair of states that they can be in."""
    events = {stimulus.event for stimulus in system[1]}
    open_pairs = [(system[0], learned[0])]
    reached = set(open_pairs)
    while open_pairs:
        real, guessed = open_pairs.pop()
        for event in events:
            wanted, got = system[1][Stimulus(real, event)], learned[1][Stimulus(guessed, event)]
            if wanted.output != got.output:
                return False
            if (pair := (wanted.target, got.target)) not in reached:
                reached.add(pair)
                open_pairs.append(pair)
    return True


def costs(scratch: Path, fsmt: Path, file: Path, seed: int) -> tuple[int, int]:
    """The inputs plus resets up to the first right hypothesis, and in the whole run."""
    system = mealy(file)
    folder = scratch / f"{file.stem}-{seed}"
    result = folder.with_suffix(".toml")
    events = [f"--event={event}" for event in sorted({stimulus.event for stimulus in system[1]})]
    player = shlex.join([sys.executable, str(PLAYER), str(file)])
    flags = ["--seed", seed, "--hypotheses", folder, "-o", result, "--format", "json"]
    summary = json.loads(run(fsmt, "learn", "--exec", player, *events, *flags).output)
    if not behaves_alike(system, mealy(result)):
        raise Failure(f"{file.stem} was learned wrongly with the seed {seed}")
    right = [int(guess.stem) for guess in folder.iterdir() if behaves_alike(system, mealy(guess))]
    return min(right), summary["inputs"] + summary["resets"]


def learning(scratch: Path, fsmt: Path, dot: Path, rounds: int) -> None:
    """The inputs plus resets that learning takes, as the median over one seed for each round."""
    print("| Machine | First right hypothesis | AALpy | Ratio | Whole run |")
    print("|---|--:|--:|--:|--:|")
    ratios = []
    for name, target in TARGETS.items():
        file = imported(scratch, fsmt, dot, name)
        first, whole = map(median, zip(*(costs(scratch, fsmt, file, seed) for seed in range(rounds))))
        ratios.append(first / target)
        print(f"| {name} | {first:,.0f} | {target:,} | {ratios[-1]:.2f} | {whole:,.0f} |", flush=True)
    print(f"| geometric mean | | | {geometric_mean(ratios):.2f} | |")
