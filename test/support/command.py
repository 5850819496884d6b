import re
import subprocess
import sys


def surefoot(*words, timeout=300, **options):
    """Run the command as a user would. It never shows a traceback."""
    command = [sys.executable, "-m", "surefoot", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
    assert "Traceback" not in done.stderr
    return done


def printed_end(output, label):
    """Return the (x, y, yaw) of the "True" or "Estimated" travel."""
    found = re.search(rf"{label} travel: .* x (\S+) m, y (\S+) m, yaw (\S+) rad", output)
    return tuple(map(float, found.groups()))
