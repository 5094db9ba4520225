"""Jobs that count steps, which are the same on every machine."""
import json
from pathlib import Path
from statistics import mean

from .cases import Case, groups, imported
from .process import Failure
from .verify import Suite, verify

PLANNERS = {
    "nsr": ["--strategy", "nsr"],
    "fsmt": ["--strategy", "fsmt"],
    "quick": ["--effort", "quick"],
    "normal": [],
    "thorough": ["--effort", "thorough"],
}


def verified(fsmt: Path, case: Case, planner: str) -> Suite:
    return verify(case.file, case.min, case.max, case.plan(fsmt, *PLANNERS[planner]).output)


def best_bound(case: Case, suites: list[Suite]) -> int:
    bound = max(suite.lower_bound or 0 for suite in suites)
    if any(suite.steps < bound for suite in suites):
        raise Failure(f"{case}: one planner's suite is shorter than another's lower bound")
    return bound


def steps(scratch: Path, fsmt: Path, dot: Path | None, planners: list[str]) -> None:
    """Each planner's steps, over the best lower bound that any of them proves."""
    if set(planners) <= {"nsr", "fsmt"}:
        raise Failure("only quick, normal and thorough prove a bound, so add one to --planners")
    print("| Group | Cases | Planner | Steps | Mean | Worst | Optimal | Proved |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for group, cases in groups(scratch, fsmt, dot).items():
        # The baseline lists every valid path, and the real models have too many.
        able = [planner for planner in planners if planner != "nsr" or group == "paper"]
        suites = {planner: [verified(fsmt, case, planner) for case in cases] for planner in able}
        bounds = [best_bound(case, [suites[p][i] for p in able]) for i, case in enumerate(cases)]
        for planner, planned in suites.items():
            ratios = [suite.steps / bound for suite, bound in zip(planned, bounds)]
            optimal = mean(ratio == 1 for ratio in ratios)
            proved = mean(suite.steps == suite.lower_bound for suite in planned)
            print(
                f"| {group} | {len(cases)} | {planner} | {sum(suite.steps for suite in planned):,} "
                f"| {mean(ratios):.3f} | {max(ratios):.3f} | {optimal:.0%} | {proved:.0%} |",
                flush=True,
            )


def coverage(scratch: Path, fsmt: Path, dot: Path) -> None:
    """The steps that fsmt reports for each criterion, on one real model."""
    case = Case(imported(scratch, fsmt, dot, "tcp-ubuntu-server"), 4, 16)
    print("| Coverage | Steps |\n|---|--:|")
    for criterion in ["transitions", "switch:1", "pairs:2", "switch:2", "pairs"]:
        plan = json.loads(case.plan(fsmt, "--coverage", criterion).output)
        print(f"| `{criterion}` | {plan['metrics']['len']:,} |", flush=True)
