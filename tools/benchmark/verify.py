"""Checks a plan against a flat TOML model, with none of fsmt's code."""
import json
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .process import Failure


class Transition(NamedTuple):
    source: str
    target: str


@dataclass(frozen=True)
class Model:
    initial: str
    starts: set[str]
    ends: set[str]
    transitions: list[Transition]

    @staticmethod
    def read(file: Path) -> "Model":
        table = tomllib.loads(file.read_text(encoding="utf-8"))
        transitions = [Transition(row["from"], row["to"]) for row in table["transitions"]]
        states = {state for transition in transitions for state in transition}
        starts = {table["initial"], *table.get("test_starts", [])}
        ends = {*table.get("finals", []), *table.get("test_ends", [])}
        return Model(table["initial"], starts, ends or states, transitions)


@dataclass(frozen=True)
class Suite:
    steps: int
    covered: int
    lower_bound: int | None


def coverable(model: Model, shortest: int, longest: int) -> set[int]:
    """The transitions that some valid path holds."""
    # The states that lie exactly n steps after a start, and exactly n steps before an end.
    after, before = [model.starts], [model.ends]
    for _ in range(longest - 1):
        after.append({t.target for t in model.transitions if t.source in after[-1]})
        before.append({t.source for t in model.transitions if t.target in before[-1]})
    held: set[int] = set()
    for lead in range(longest):
        exits = set().union(*before[max(shortest - lead - 1, 0) : longest - lead])
        held |= {i for i, t in enumerate(model.transitions) if t.source in after[lead] and t.target in exits}
    return held


def verify(file: Path, shortest: int, longest: int, plan_json: bytes) -> Suite:
    """Fails unless the paths are valid, and hold every start and transition that a valid path can."""
    model, plan = Model.read(file), json.loads(plan_json)

    def require(holds: bool, fault: str) -> None:
        if not holds:
            raise Failure(f"{file.stem} at {shortest}..{longest}: {fault}")

    taken: list[int] = []
    for path in plan["paths"]:
        name, state = path["name"], path["start"]
        require(state in model.starts, f"{name} begins outside the starts")
        require(shortest <= len(path["steps"]) <= longest, f"{name} is outside the range")
        for step in path["steps"]:
            transition = model.transitions[step["transition"]]
            require(transition.source == state, f"{name} jumps from {state} to {transition.source}")
            state = transition.target
            taken.append(step["transition"])
        require(state in model.ends, f"{name} stops outside the ends")

    missed = coverable(model, shortest, longest) - set(taken)
    require(not missed, f"transitions {sorted(missed)} are missed")
    for start in sorted(model.starts - {path["start"] for path in plan["paths"]}):
        alone = Model(start, {start}, model.ends, model.transitions)
        require(not coverable(alone, shortest, longest), f"no path begins at {start}")
    require(plan["metrics"]["len"] == len(taken), "`len` is not the number of steps")
    require((plan["lower_bound"] or 0) <= len(taken), "the lower bound is above the steps")
    return Suite(len(taken), len(set(taken)), plan["lower_bound"])
