"""Fuzz each parser with atheris, under a memory cap. Any error but the project's own is a fault.

    python tests/fuzz/run.py [--seconds N] [NAME]..., for any of the files fuzz_NAME.py

An input that shows a fault is kept in build/fuzz. To repeat it: python tests/fuzz/fuzz_NAME.py FILE
"""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
FINDINGS = HERE.parent.parent / "build" / "fuzz"
LONGEST_INPUT = {
    "packets": 1024,
    "text": 1024,
    "payload": 512,
    "note": 96,
    "model": 96,
    "live": 160,
    "mail": 128,
    "kiss": 256,
    "receipt": 64,
    "transcript": 48,
    "textgrid": 16,
}
MEMORY_MB = 1024
HANG_S = 120  # long enough for the first input to compile the kernels


def fuzz(name, seconds):
    """Return whether the parser held."""
    FINDINGS.mkdir(parents=True, exist_ok=True)
    flags = {
        "max_total_time": seconds,
        "max_len": LONGEST_INPUT[name],
        "len_control": 0,
        "rss_limit_mb": MEMORY_MB,
        "timeout": HANG_S,
        "artifact_prefix": FINDINGS / f"{name}-",
    }
    command = [sys.executable, HERE / f"fuzz_{name}.py", *(f"-{flag}={value}" for flag, value in flags.items())]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment)
    log = run.stdout.decode(errors="replace")
    done = re.search(r"^#(\d+)\s+DONE.* rss: (\d+)Mb", log, re.MULTILINE)
    if run.returncode or not done:
        print("\n".join(log.splitlines()[-50:]), f"\n{name}: FAULT", flush=True)
        return False
    print(f"{name}: {int(done[1]):,} inputs, {done[2]} MB at most, no fault", flush=True)
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=int, default=600, help="for each parser (default: 600)")
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    arguments = parser.parse_args()
    if set(arguments.names) - set(LONGEST_INPUT) or arguments.seconds < 1:
        parser.error(f"choose from {', '.join(LONGEST_INPUT)}, for at least a second")
    held = [fuzz(name, arguments.seconds) for name in arguments.names or LONGEST_INPUT]
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
