import io
import os
import re
import subprocess
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

from surefoot.cli.main import main


def surefoot(*words, cwd=".", input=""):
    """Run the command, in this process to save the seconds that a start takes."""
    words, out, err, before = list(map(str, words)), io.StringIO(), io.StringIO(), os.getcwd()
    with (
        patch.multiple(sys, argv=["surefoot", *words], stdin=io.StringIO(input)),
        patch.object(warnings, "formatwarning"),
        warnings.catch_warnings(),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        warnings.simplefilter("ignore", DeprecationWarning)  # as Python does outside a test
        warnings.showwarning = lambda *facts: err.write(warnings.formatwarning(*facts[:4]))
        os.chdir(cwd)
        try:
            main()
        except SystemExit as end:
            status = end.code or 0
        finally:
            os.chdir(before)
    if isinstance(status, str):
        print(status, file=err)
        status = 1
    return subprocess.CompletedProcess(words, status, out.getvalue(), err.getvalue())


def surefoot_process(*words, **options):
    """Run it in a process of its own. It never shows a traceback."""
    command = [sys.executable, "-m", "surefoot", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert "Traceback" not in done.stderr
    return done


def printed_end(output, label):
    """Return the (x, y, yaw) of the "True" or "Estimated" travel."""
    found = re.search(rf"{label} travel: .* x (\S+) m, y (\S+) m, yaw (\S+) rad", output)
    return tuple(map(float, found.groups()))
