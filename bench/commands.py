"""Running the command as a user would, against the clock."""

import subprocess
import sys
import time


def timed(*words: object) -> tuple[float, str]:
    """Return how many seconds `surefoot WORDS` takes, and what it prints."""
    began, command = time.perf_counter(), [sys.executable, "-m", "surefoot", *map(str, words)]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return time.perf_counter() - began, printed
