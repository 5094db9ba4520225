"""Answers `cargo fsmt learn --exec` as the flat model in the file that is its argument would."""
import sys
import tomllib
from pathlib import Path

model = tomllib.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
rows = {(row["from"], f"send {row['event']}"): row for row in model["transitions"]}
state = model["initial"]
for request in sys.stdin:
    row = rows.get((state, request.rstrip("\n")))
    # The only other request is `reset`.
    state = row["to"] if row else model["initial"]
    print(row["output"] if row else "", flush=True)
