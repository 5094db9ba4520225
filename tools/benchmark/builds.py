"""Jobs that time a user's build, with the fsmt of this checkout."""
import json
import os
import shutil
from pathlib import Path
from statistics import median

from .cases import Case, imported, industrial
from .process import ROOT, Run, run

FSMT = f"fsmt = {{ path = {json.dumps(str(ROOT))} }}"
RSTEST = 'rstest = "=0.29.1"'


def crate(folder: Path, dependency: str) -> Path:
    (folder / "src").mkdir(parents=True)
    (folder / "tests").mkdir()
    (folder / "src/lib.rs").write_text("")
    (folder / "Cargo.toml").write_text(
        f'[package]\nname = "{folder.name}"\nedition = "2024"\n[dependencies]\n{dependency}\n'
    )
    shutil.copy(ROOT / "Cargo.lock", folder)
    cargo(folder, "fetch")
    return folder


def cargo(folder: Path, *words: str) -> Run:
    # A shared target folder or a compiler cache would make a cold build warm.
    own = {"CARGO_TARGET_DIR": str(folder / "target"), "RUSTC_WRAPPER": ""}
    return run("cargo", *words, folder=folder, env=os.environ | own)


def cold(scratch: Path, rounds: int) -> None:
    """A first build of fsmt over one of rstest, in CPU time."""
    folders = [crate(scratch / "with_rstest", RSTEST), crate(scratch / "with_fsmt", FSMT)]
    seconds: dict[Path, list[float]] = {folder: [] for folder in folders}
    for folder in folders * rounds:
        shutil.rmtree(folder / "target", ignore_errors=True)
        seconds[folder].append(cargo(folder, "build").cpu_seconds)
    theirs, ours = map(median, seconds.values())
    print(f"rstest {theirs:.1f} CPU s, fsmt {ours:.1f} CPU s, ratio {ours / theirs:.2f}")


def write_test(user: Path, name: str, case: Case, coverage: str, edit: int) -> None:
    options = f'min = {case.min}, max = {case.max}, coverage = "{coverage}"'
    out = ', out = "tests/suites/model.rs"' if name == "stored" else ""
    (user / f"tests/{name}.rs").write_text(
        f'#[fsmt::state_machine_tests(model = "model.toml", {options}{out})]\n'
        "mod model {\n    fn start(_: Start) -> usize { 0 }\n"
        f"    fn apply(n: &mut usize, step: &fsmt::Step) {{ *n += step.position + {edit}; }}\n}}\n"
    )


def rebuild(scratch: Path, fsmt: Path, dot: Path | None, rounds: int) -> None:
    """A rebuild after a handler edit, over one with the suite checked in."""
    cases = [(Case(industrial(scratch, fsmt, 3), 2, 8), "transitions")]
    if dot:
        cases.append((Case(imported(scratch, fsmt, dot, "tcp-ubuntu-server"), 4, 16), "transitions"))
        cases.append((Case(imported(scratch, fsmt, dot, "tls-openssl"), 1, 32), "faults"))
    user = crate(scratch / "user", FSMT)
    for case, coverage in cases:
        shutil.copy(case.file, user / "model.toml")
        seconds: dict[str, list[float]] = {"stored": [], "planned": []}
        for name in seconds:
            write_test(user, name, case, coverage, 0)
        run(fsmt, "--fresh", folder=user)
        cargo(user, "test", "--no-run")
        for edit in range(1, rounds + 1):
            for name, times in seconds.items():
                write_test(user, name, case, coverage, edit)
                times.append(cargo(user, "test", "--no-run", "--test", name).seconds)
        stored, planned = map(median, seconds.values())
        print(f"{case}, {coverage}: checked in {stored:.2f} s, planned {planned:.2f} s, ratio {planned / stored:.2f}")
