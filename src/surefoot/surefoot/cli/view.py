"""`surefoot view`."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from surefoot.cli.bags import bag_size, tell_notes
from surefoot.cli.options import NamespaceOption, RecordedRobotOption
from surefoot.cli.progress import progress

HostOption = Annotated[str, Option(help="The address to serve on.")]
PortOption = Annotated[int, Option(min=1, max=65535, help="Or the next that is free.")]
BrowserOption = Annotated[bool, Option(help="Open the page.")]


def view(
    source: Annotated[Path, Argument(metavar="BAG|PLAN|motion.csv")],
    robot: RecordedRobotOption = None,
    namespace: NamespaceOption = "",
    host: HostOption = "127.0.0.1",
    port: PortOption = 8080,
    browser: BrowserOption = True,
) -> None:
    """Play a bag, a plan or a motion in the browser, until Ctrl-C."""
    from surefoot.motion.plan_files import SUMMARY, TERRAIN, open_plan
    from surefoot.recording.reader import BagReader
    from surefoot.recording.recorded_robot import robot_for
    from surefoot.robot.robot import load_robot
    from surefoot.viewer.films import BagFilm, MotionFilm
    from surefoot.viewer.playback import Playback
    from surefoot.viewer.scene import Scene

    film: BagFilm | MotionFilm
    plan = None
    if (source / SUMMARY).is_file():
        loaded, plan = open_plan(source, robot)
        film = MotionFilm(scene := Scene(loaded), source / "motion.csv", trail=False)
    elif source.suffix.lower() in (".csv", ".tsv", ".txt"):
        scene = Scene(load_robot(robot or "sigmaban"))
        film = MotionFilm(scene, source)
    else:
        bag = BagReader(source)
        prefix = bag.namespace(namespace)
        scene = Scene(robot_for(bag, prefix, robot))
        with progress("Reading", bag_size(bag)) as goes_on:
            film = BagFilm(scene, bag, prefix, goes_on)
        tell_notes(bag)
    with served(host, port) as (server, frames):
        playback = Playback(server, scene, film)
        if plan is not None:
            from surefoot.viewer.plan_view import show_plan

            show_plan(server, playback.stage, scene.robot, plan, source / TERRAIN)
        if trouble := playback.stage.trouble:
            remedy = "" if robot else " A bag holds no meshes; --robot tells where they are."
            print(trouble + remedy, file=sys.stderr)
        for elapsed in frames(browser):
            playback.advance(elapsed)


@contextmanager
def served(host: str, port: int) -> Iterator[tuple[Any, Callable[[bool], Iterator[float]]]]:
    """Yield a server, and a function that announces it.

    That yields the time [s] since the last frame whenever somebody is looking, until Ctrl-C.
    """
    from surefoot.viewer import stage
    from surefoot.viewer.playback import FRAME_PERIOD

    server, ended = stage.serve(host, port), threading.Event()

    def frames(opens: bool) -> Iterator[float]:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: ended.set())
        print(f"{stage.announce(server, opens)}. Ctrl-C ends.", flush=True)
        before = time.monotonic()
        while not ended.wait(max(before + FRAME_PERIOD - time.monotonic(), 0.005)):
            before, elapsed = time.monotonic(), time.monotonic() - before
            if server.get_clients():
                yield elapsed

    try:
        yield server, frames
    finally:
        stage.stop(server)
