"""fsmt beside xstate/graph, on the real models."""
import json
import shutil
from pathlib import Path
from statistics import median

from .cases import LARGE, REAL, Case, imported
from .process import run
from .verify import Model, verify

PACKAGE = "xstate@5.33.4"


def machine(model: Model) -> str:
    """The model as XState's JSON, with an event of its own for each transition."""
    events: dict[str, dict[str, str]] = {state: {} for t in model.transitions for state in t}
    for number, transition in enumerate(model.transitions):
        events[transition.source][f"e{number}"] = transition.target
    return json.dumps({"initial": model.initial, "states": {s: {"on": on} for s, on in events.items()}})


def xstate(scratch: Path, fsmt: Path, dot: Path, rounds: int) -> None:
    """Steps, coverage and time beside xstate/graph's. Needs Node and npm."""
    run("npm", "install", "--prefix", scratch, "--no-audit", "--no-fund", PACKAGE)
    script = shutil.copy(Path(__file__).with_suffix(".mjs"), scratch)
    print("| Model | Transitions | fsmt steps | covered | xstate steps | covered | fsmt time over xstate's |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in REAL | LARGE:
        case = Case(imported(scratch, fsmt, dot, name), 4, 16)
        model = Model.read(case.file)
        (scratch / "machine.json").write_text(machine(model))
        ours, theirs = [], []
        for _ in range(rounds):
            ours.append(case.plan(fsmt))
            theirs.append(json.loads(run("node", script, scratch / "machine.json").output))
        suite, events = verify(case.file, case.min, case.max, ours[0].output), theirs[0]["events"]
        ratio = median(plan.seconds for plan in ours) / median(plan["seconds"] for plan in theirs)
        counts = [len(model.transitions), suite.steps, suite.covered, len(events), len(set(events))]
        print(f"| {name} | {' | '.join(f'{count:,}' for count in counts)} | {ratio:.2f} |", flush=True)
