"""Jobs that time the command's planning."""
import json
import random
from pathlib import Path

from .cases import Case, groups
from .process import Failure, Run


def differ(old: Run, new: Run) -> bool:
    """Whether two plans differ in a field that the older build prints. The score is no part of a plan."""
    before, after = json.loads(old.output), json.loads(new.output)
    return any(after.get(field) != value for field, value in before.items() if field != "faults")


def compare(scratch: Path, fsmt: Path, dot: Path | None, rounds: int, old: Path) -> None:
    """Planning time over an older build's. Fails if their plans differ."""
    changed: list[str] = []
    for group, cases in groups(scratch, old, dot).items():
        old_times, new_times = [], []
        for case in cases:
            # Taking turns gives both builds the same share of the machine's noise.
            turns = [(case.plan(old), case.plan(fsmt)) for _ in range(rounds)]
            old_times.append(min(before.cpu_seconds for before, _ in turns))
            new_times.append(min(after.cpu_seconds for _, after in turns))
            if any(differ(before, after) for before, after in turns):
                changed.append(str(case))
            for flags in [("--strategy", "fsmt"), ("--effort", "quick")]:
                if differ(case.plan(old, *flags), case.plan(fsmt, *flags)):
                    changed.append(f"{case} with {' '.join(flags)}")
        print(
            f"{group}, {len(cases)} cases: old {sum(old_times):.2f} CPU s, new {sum(new_times):.2f} CPU s, "
            f"ratio {sum(new_times) / sum(old_times):.2f}; slowest new case {max(new_times):.2f} s",
            flush=True,
        )
    if changed:
        raise Failure("\n  ".join([f"{len(changed)} plans differ:", *changed]))
    print("every plan is the same")


def sparse_model(transitions: int) -> str:
    """A random tree that reaches every state, and twice as many random transitions."""
    dice, states = random.Random(1), transitions // 3
    pairs = [(dice.randrange(state), state) for state in range(1, states)]
    pairs += [(dice.randrange(states), dice.randrange(states)) for _ in range(transitions - len(pairs))]
    rows = "".join(f'{{ from = "s{a}", event = "e{i}", to = "s{b}" }},\n' for i, (a, b) in enumerate(pairs))
    return f'initial = "s0"\ntransitions = [\n{rows}]\n'


def scale(scratch: Path, fsmt: Path, rounds: int) -> None:
    """Planning 100,000 transitions, over 10,000."""
    case = Case(scratch / "model.toml", 4, 30)

    def fastest(transitions: int) -> Run:
        case.file.write_text(sparse_model(transitions))
        best = min((case.plan(fsmt) for _ in range(rounds)), key=lambda plan: plan.seconds)
        print(f"{transitions:,} transitions: {best.seconds:.2f} s, {best.peak_mib:.0f} MiB", flush=True)
        return best

    small, large = fastest(10_000), fastest(100_000)
    print(f"time ratio {large.seconds / small.seconds:.1f}, memory ratio {large.peak_mib / small.peak_mib:.1f}")
