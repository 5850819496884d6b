"""The `play_motion` action."""

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from surefoot.core.errors import InputError, SurefootError
from surefoot.files.text import user_path
from surefoot.motion.motions import JointMotion, entered_in, make_motion, read_motion
from surefoot.motion.playing import Playing, Progress
from surefoot.recording.decoder import nanoseconds
from surefoot.recording.standard_messages import Message
from surefoot_msgs.action import PlayMotion
from surefoot_nodes.support.robot_node import RobotNode

_FEEDBACK_PERIOD = 0.1  # [s]


class MotionAction:
    """Hands each goal to `play`, and reports on it until it is over."""

    def __init__(self, node: RobotNode, play: Callable[[JointMotion], Playing]) -> None:
        self._node, self._play = node, play
        self._open: list[tuple[Any, Playing, Future]] = []
        self._server = ActionServer(
            node,
            PlayMotion,
            "play_motion",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=self._cancel,
        )
        node.spinner.every(_FEEDBACK_PERIOD, self._report)

    async def _execute(self, handle: Any) -> Message:
        over = Future()
        try:
            motion = self._motion(handle.request)
            with self._node.spinner.turn:
                playing = self._play(motion)
                self._open.append((handle, playing, over))
        except SurefootError as error:
            handle.abort()
            return PlayMotion.Result(success=False, message=str(error))
        await over
        if playing.progress == Progress.DONE:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return PlayMotion.Result(success=not playing.reason, message=playing.reason)

    def _motion(self, goal: Message) -> JointMotion:
        robot, points = self._node.robot, goal.trajectory.points
        if bool(goal.path) == bool(points):
            raise InputError("Give either a path or a trajectory with points.")
        if goal.path:
            return read_motion(robot, user_path(goal.path))
        times = [1e-9 * nanoseconds(point.time_from_start) for point in points]
        positions = [point.positions.tolist() for point in points]
        motion = make_motion(robot, times, goal.trajectory.joint_names, positions)
        return entered_in(robot, motion, times[0])

    def _cancel(self, cancelled: Any) -> Any:
        with self._node.spinner.turn:
            for handle, playing, _ in self._open:
                if handle == cancelled:
                    playing.interrupt("It was cancelled.")
        return CancelResponse.ACCEPT

    def _report(self) -> None:
        for handle, playing, over in list(self._open):
            handle.publish_feedback(PlayMotion.Feedback(progress=playing.share))
            if playing.over:
                self._open.remove((handle, playing, over))
                over.set_result(None)
                self._node.executor.wake()
