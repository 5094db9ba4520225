"""The job that sets the length of each suite against a fixed target."""
import json
from pathlib import Path
from statistics import geometric_mean

from .cases import Case, imported
from .faults import CRITERIA

COLUMNS = ["faults", "conformance", "conformance:1"]
# The target steps for each column. The manual's page on performance says where they come from.
TARGETS: dict[str, list[int | None]] = {
    "tls-openssl": [145, 172, 1_405],
    "ble-cyw43455": [190, 577, 4_742],
    "mqtt-mosquitto": [408, 1_053, 10_839],
    "tcp-linux-client": [562, 972, 10_972],
    "tcp-ubuntu-server": [3_264, 11_228, 140_179],
    "mqtt-five-clients": [None, 16_154, 921_758],
}


def targets(scratch: Path, fsmt: Path, dot: Path, effort: str) -> None:
    """The steps of `faults` and `conformance` suites over their targets, and the most memory."""
    print("| Model | " + " | ".join(f"`{column}` | target" for column in COLUMNS) + " |")
    print("|---|" + "--:|--:|" * len(COLUMNS))
    ratios: dict[str, list[float]] = {column: [] for column in COLUMNS}
    peaks = dict.fromkeys(COLUMNS, 0.0)
    for name, row in TARGETS.items():
        file = imported(scratch, fsmt, dot, name)
        cells = []
        for column, target in zip(COLUMNS, row):
            if target is None:
                cells.append(" | ")
                continue
            plan = Case(file, 1, CRITERIA[column]).plan(fsmt, "--coverage", column, "--effort", effort)
            steps = json.loads(plan.output)["metrics"]["len"]
            ratios[column].append(steps / target)
            peaks[column] = max(peaks[column], plan.peak_mib)
            cells.append(f"{steps:,} | {target:,}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print("| mean ratio | " + " | ".join(f"{geometric_mean(ratios[column]):.2f} | " for column in COLUMNS) + " |")
    print("| most memory | " + " | ".join(f"{peaks[column]:.0f} MiB | " for column in COLUMNS) + " |")
