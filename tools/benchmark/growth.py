"""Jobs that show how reading and unfolding grow with a model."""
import json
from collections.abc import Callable
from pathlib import Path

from .process import Run, run


def nested(count: int) -> str:
    """Composites of two states each, in a ring, as Mermaid and PlantUML both write them."""
    return "[*] --> P0\n" + "".join(
        f"state P{i} {{\n[*] --> A{i}\nA{i} --> B{i}: go\nB{i} --> [*]\n}}\nnote left of P{i}: text\nP{i} --> P{(i + 1) % count}\n"
        for i in range(count)
    )


def ring(count: int, line: Callable[[int, int], str]) -> str:
    return "".join(line(i, (i + 1) % count) for i in range(count))


def graphwalker(count: int) -> str:
    edges = [{"id": f"e{i}", "name": "go", "sourceVertexId": f"v{i}", "targetVertexId": f"v{(i + 1) % count}"} for i in range(count)]
    vertices = [{"id": f"v{i}", "name": f"s{i}"} for i in range(count)]
    return json.dumps({"models": [{"name": "m", "startElementId": "v0", "vertices": vertices, "edges": edges}]}, indent=1)


def xstate(count: int) -> str:
    return json.dumps({"initial": "s0", "states": {f"s{i}": {"on": {f"e{i}": f"s{(i + 1) % count}"}} for i in range(count)}}, indent=1)


FORMATS: dict[str, Callable[[int], str]] = {
    "m.mmd": lambda count: f"stateDiagram-v2\n{nested(count)}",
    "m.puml": lambda count: f"@startuml\n{nested(count)}@enduml\n",
    "m.md": lambda count: f"```mermaid\nstateDiagram-v2\n{nested(count)}```\n",
    "m.rs": lambda count: "".join(f"//! {line}\n" for line in FORMATS["m.md"](count).splitlines()),
    "m.dot": lambda count: "strict digraph {\n__start -> s0\n" + ring(count, lambda a, b: f"subgraph cluster_{a} {{ s{a} }} s{a} -> s{b} [label=go]\n") + "}",
    "m.scxml": lambda count: "<scxml>\n" + ring(count, lambda a, b: f'<state id="s{a}"><transition event="e{a}" target="s{b}"/></state>\n') + "</scxml>",
    "graphwalker.json": graphwalker,
    "xstate.json": xstate,
}


def fastest(rounds: int, *command: object, exits: int = 0) -> Run:
    return min((run(*command, exits=exits) for _ in range(rounds)), key=lambda one: one.cpu_seconds)


def reading(scratch: Path, fsmt: Path, rounds: int) -> None:
    """Importing a file with 20,000 parts, over one with 2,000, in each format."""
    for name, make in FORMATS.items():
        times = []
        for count in (2_000, 20_000):
            (scratch / name).write_text(make(count))
            times.append(fastest(rounds, fsmt, "import", scratch / name).cpu_seconds)
        print(f"{name}: {times[0]:.3f} and {times[1]:.3f} CPU s, ratio {times[1] / times[0]:.1f}", flush=True)


def regions(sizes: list[int]) -> str:
    """Regions that each cycle through so many states, on events of their own."""
    rows, states = "", "all = { parallel = true }\n"
    for region, size in enumerate(sizes):
        rows += ring(size, lambda a, b: f'{{ from = "r{region}s{a}", event = "e{region}", to = "r{region}s{b}" }},\n')
        states += f'r{region} = {{ parent = "all", initial = "r{region}s0" }}\n'
        states += ring(size, lambda a, _: f'r{region}s{a} = {{ parent = "r{region}" }}\n')
    return f'initial = "all"\ntransitions = [\n{rows}]\n[states]\n{states}'


def unfolding(scratch: Path, fsmt: Path, rounds: int) -> None:
    """Linting a chart with 90,000 configurations, over one with 9,000, and refusing one with 10^12."""
    runs = []
    for sizes, exits in [([3, 10, 10, 30], 0), ([10, 30, 10, 30], 0), ([10] * 12, 1)]:
        (scratch / "m.toml").write_text(regions(sizes))
        runs.append(fastest(rounds, fsmt, "lint", scratch / "m.toml", exits=exits))
        print(f"regions of {sizes}: {runs[-1].cpu_seconds:.2f} CPU s, {runs[-1].peak_mib:.0f} MiB", flush=True)
    small, large, _ = runs
    print(f"time ratio {large.cpu_seconds / small.cpu_seconds:.1f}, memory ratio {large.peak_mib / small.peak_mib:.1f}")
