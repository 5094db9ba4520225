"""Runs a program and measures what it cost."""
import os
import subprocess
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class Failure(Exception):
    """Ends the job with a message."""


@dataclass(frozen=True)
class Run:
    output: bytes
    seconds: float
    cpu_seconds: float
    peak_mib: float


def run(*command: object, folder: Path | None = None, env: Mapping[str, str] | None = None, exits: int = 0) -> Run:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        try:
            child = subprocess.Popen(words, cwd=folder, env=env, stdout=output, stderr=errors)
        except OSError as error:
            raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != exits:
            errors.seek(0)
            raise Failure(f"`{' '.join(words)}` failed:\n{errors.read().decode(errors='replace')}")
        output.seek(0)
        return Run(output.read(), seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
