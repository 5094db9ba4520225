"""The job that counts the wrong targets that a suite catches, with none of fsmt's code."""
import json
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from .cases import REAL, Case, imported
from .process import Failure

# Each criterion with its `max`. A complete suite needs long tests.
CRITERIA = {"transitions": 32, "switch:1": 32, "faults": 32, "conformance": 1000, "conformance:1": 1000}
TIMED = "tcp-ubuntu-server"


class Stimulus(NamedTuple):
    state: str
    event: str


class Reply(NamedTuple):
    output: str
    target: str


Machine = dict[Stimulus, Reply]
Test = list[Stimulus]


def mealy(file: Path) -> tuple[str, Machine]:
    """The initial state and the transitions of a deterministic model."""
    table = tomllib.loads(file.read_text(encoding="utf-8"))
    rows = table["transitions"]
    machine = {Stimulus(row["from"], row["event"]): Reply(row["output"], row["to"]) for row in rows}
    if len(machine) < len(rows):
        raise Failure(f"{file.stem} is not deterministic")
    return table["initial"], machine


def replayed(initial: str, machine: Machine, plan_json: bytes) -> list[Test]:
    """Takes only the events from the plan, and the states from the model."""
    tests: list[Test] = []
    for path in json.loads(plan_json)["paths"]:
        state, test = initial, []
        for step in path["steps"]:
            test.append(Stimulus(state, step["event"]))
            state = machine[test[-1]].target
        tests.append(test)
    return tests


def shows(machine: Machine, changed: Stimulus, wrong: str, rest: Test) -> bool:
    """Whether an output differs in the `rest` of a test, which has just taken `changed` to `wrong`."""
    state = wrong
    for expected in rest:
        actual = Stimulus(state, expected.event)
        # Nothing is assumed of an event that the state does not list.
        if actual not in machine:
            return False
        if machine[actual].output != machine[expected].output:
            return True
        state = wrong if actual == changed else machine[actual].target
    return False


def caught(machine: Machine, tests: list[Test]) -> float:
    """The share of all machines with one wrong target that fail a test."""
    # A mutant follows a test until that first takes its transition.
    rests: dict[Stimulus, list[Test]] = defaultdict(list)
    for test in tests:
        for stimulus in set(test):
            rests[stimulus].append(test[test.index(stimulus) + 1 :])
    states = {stimulus.state for stimulus in machine} | {reply.target for reply in machine.values()}
    verdicts = [
        any(shows(machine, changed, wrong, rest) for rest in rests[changed])
        for changed, reply in machine.items()
        for wrong in states - {reply.target}
    ]
    return sum(verdicts) / len(verdicts)


def faults(scratch: Path, fsmt: Path, dot: Path, rounds: int, criteria: list[str]) -> None:
    """Each criterion's steps, the wrong targets that they catch, and its planning time."""
    print("| Model | " + " | ".join(f"`{criterion}`" for criterion in criteria) + " |")
    print("|---|" + "--:|" * len(criteria))
    for name in REAL:
        file = imported(scratch, fsmt, dot, name)
        initial, machine = mealy(file)
        cells = []
        for criterion in criteria:
            plan = Case(file, 1, CRITERIA[criterion]).plan(fsmt, "--coverage", criterion)
            tests = replayed(initial, machine, plan.output)
            # Rounded down, so that 100.0% means every mutant.
            cells.append(f"{sum(map(len, tests)):,} ({int(1000 * caught(machine, tests)) / 10}%)")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)

    file = imported(scratch, fsmt, dot, TIMED)

    def seconds(criterion: str) -> float:
        case = Case(file, 1, CRITERIA[criterion])
        return min(case.plan(fsmt, "--coverage", criterion).cpu_seconds for _ in range(rounds))

    base = seconds("transitions")
    print(f"\nCPU time on {TIMED}, over the {base:.3f} s of `transitions`:")
    for criterion in criteria:
        if criterion != "transitions":
            print(f"  {criterion}: {seconds(criterion) / base:.1f}", flush=True)
