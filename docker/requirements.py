"""Print what an image for the given effort must install, from pyproject.toml."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = {"fast": [], "best": project["optional-dependencies"]["best"]}
effort = sys.argv[1]
if effort not in extras:
    sys.exit(f"The build argument EFFORT must be fast or best, not {effort!r}.")
print(*project["dependencies"], *extras[effort], sep="\n")
