"""The ROS graph of `make run`, as separate processes on DDS.

The benchmark listens only to `steps`, a few messages a second, so it adds little load.
"""

import os
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil
import rclpy

from bench.commands import timed
from bench.figures import Figure, at_least, at_most
from surefoot import Simulator, load_robot
from surefoot.recording.decoder import stamp_of
from surefoot_msgs.msg import Step

START = Path(__file__).parents[1] / "scripts/start"
_SIMULATED = 20.0  # [s]
_TIMEOUT = 120.0


class _Run(NamedTuple):
    first_step: float  # [s] after the start
    speed: float  # of the simulated clock
    cores: float
    memory: float  # [MB]


def measure() -> Iterator[Figure]:
    """Yield the start-up time, the speed of the clock, and what that costs."""
    os.environ.update(ROS_DOMAIN_ID="74", ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    Simulator(load_robot())  # warms the cache of compiled code
    helps = [timed("--help")[0] for _ in range(9)]
    yield Figure("`surefoot --help`, median", statistics.median(helps), "s", floor=at_most(0.5))
    plain = _run()
    yield Figure(
        "From a warm start to the first measured step", plain.first_step, "s", floor=at_most(10)
    )
    yield Figure("Speed of the clock, at 100 Hz", plain.speed, "x", floor=at_least(0.99))
    yield Figure("    CPU", plain.cores, "cores")
    yield Figure("    memory, proportional set size", plain.memory, "MB")
    with tempfile.TemporaryDirectory() as bag:
        recording = _run(f"bag:={bag}")
    yield Figure("The same while recording a bag", recording.speed, "x", floor=at_least(0.99))
    yield Figure("    CPU", recording.cores, "cores")
    yield Figure("Top speed, without recording", _run("real_time_factor:=10").speed, "x")


def _run(*arguments: str) -> _Run:
    rclpy.init()
    node = rclpy.create_node("benchmark")
    steps: list[tuple[float, float]] = []
    node.create_subscription(
        Step, "steps", lambda step: steps.append((time.monotonic(), stamp_of(step) * 1e-9)), 10
    )
    started = time.monotonic()
    command = [START, "sim", "demo:=true", "viewer:=true", "viewer_browser:=false", *arguments]
    graph = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def listen_until(simulated: float) -> float:
        while not steps or steps[-1][1] < simulated:
            if graph.poll() is not None or time.monotonic() > started + _TIMEOUT:
                raise RuntimeError("The graph did not walk. `make run` shows why.")
            rclpy.spin_once(node, timeout_sec=1.0)
        return sum(sum(child.cpu_times()[:2]) for child in psutil.Process(graph.pid).children())

    try:
        cpu = -listen_until(0.0) + listen_until(_SIMULATED)
        memory = sum(child.memory_full_info().pss for child in psutil.Process(graph.pid).children())
    finally:
        graph.send_signal(signal.SIGINT)
        graph.wait()
        rclpy.shutdown()
    wall, simulated = (last - first for first, last in zip(steps[0], steps[-1], strict=True))
    return _Run(steps[0][0] - started, simulated / wall, cpu / wall, memory / 1e6)
