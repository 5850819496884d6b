"""`surefoot bus virtual`."""

import signal
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Option

from surefoot.cli.options import RobotOption, SeedOption, WearOption


def virtual(
    robot: RobotOption = "sigmaban",
    wear: WearOption = 0,
    seed: SeedOption = 0,
    faults: Annotated[
        list[str] | None,
        Option(metavar="FAULT,...", help="Such as latency=0.016 or silent:left_knee."),
    ] = None,
) -> None:
    """Serve a simulated robot on a serial port until Ctrl-C, to try the other tools on."""
    from surefoot.robot.robot import load_robot
    from surefoot.runs.virtual_bus.description import describe_virtual
    from surefoot.runs.virtual_bus.faults import apply_faults
    from surefoot.runs.virtual_bus.robot import VirtualRobot
    from surefoot.runs.virtual_bus.terminals import Terminals

    with tempfile.TemporaryDirectory(prefix="surefoot-") as folder:
        described = load_robot(describe_virtual(load_robot(robot), Path(folder)))
        body = VirtualRobot(described, time.monotonic(), seed, wear)
        apply_faults(",".join(faults or ()), body)
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: stop.set())
        with closing(Terminals(body)) as terminals:
            paths = ",".join(port.path for port in described.config.bus.ports.values())
            print(f"--robot {described.yaml_path}\n--port {paths}", flush=True)
            while not stop.wait(0.2):
                terminals.check()
    x, y, yaw = body.sim.pose
    ending = "lying down" if body.sim.fallen else "upright"
    print(f"The robot ends {ending}, at x {x:+.3f} m, y {y:+.3f} m, yaw {yaw:+.3f} rad.")
