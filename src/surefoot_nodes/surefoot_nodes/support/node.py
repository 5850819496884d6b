"""The base of every node: topics by table, described parameters, and diagnostics."""

import time
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeAlias

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from surefoot.core.errors import SurefootError
from surefoot.recording import topics
from surefoot.recording.standard_messages import Message
from surefoot.recording.topics import Topic
from surefoot_nodes.support.parameters import T, declare
from surefoot_nodes.support.spinner import Spinner

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_RELIABLE = QoSProfile(depth=50)
# Best effort matches publishers of either kind. The queue rides out four seconds without the CPU.
_ANY_PUBLISHER = QoSProfile(depth=400, reliability=ReliabilityPolicy.BEST_EFFORT)
_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_DISCOVERY = 120.0  # [s]; the simulator may be compiling

Health: TypeAlias = tuple[str, dict[str, object]]  # a warning, or "" if all is well, and figures


def message_class(name: str) -> Any:
    """Return rclpy's class for a name such as "std_msgs/msg/Header"."""
    package, _, short = name.rpartition("/")
    return getattr(import_module(package.replace("/", ".")), short)


class SurefootNode(Node):  # type: ignore[misc]
    """Subclasses set up in `__init__`, count their ticks, and may override `health` and `close`.

    Attributes:
        spinner: Its event loop. Stopping that ends the process.
        ticks: Ticks since the last report.
        stamp: Of the latest tick, in [ns].
    """

    def __init__(self, name: str, source: str) -> None:
        """`source` names what the node waits for when it has no ticks."""
        super().__init__(name)
        self.spinner = Spinner(self)
        self.ticks = self.stamp = 0
        self._source = source
        self._refusal = self._event = ""
        self._reported = time.monotonic()

    def setting(
        self, name: str, default: T, meaning: str, bounds: tuple[float, float] | None = None
    ) -> T:
        """Declare a parameter, and return its value."""
        return declare(self, name, default, meaning, bounds)

    def cmd_vel_topic(self) -> Topic:
        """Declare the parameter that picks the type of `cmd_vel`, and return that topic."""
        stamped = self.setting("stamped_cmd_vel", False, "cmd_vel is a TwistStamped, not a Twist.")
        return topics.CMD_VEL_STAMPED if stamped else topics.CMD_VEL

    def offer(self, topic: Topic) -> Callable[[Message], None]:
        """Return the function that publishes on a topic."""
        qos = _LATCHED if topic.latched else _RELIABLE
        publisher = self.create_publisher(message_class(topic.type), topic.name, qos)
        publish: Callable[[Message], None] = publisher.publish
        return publish

    def listen(
        self,
        topic: Topic,
        callback: Callable[[Message], None],
        raw: bool = False,
        latest_only: bool = False,
        reliable: bool = False,
    ) -> None:
        """Subscribe. A message that the library refuses is reported, and the node goes on.

        A topic whose messages are sent only once must be `reliable`. A new publisher's first is
        otherwise often lost.
        """

        def guarded(message: Message) -> None:
            try:
                callback(message)
            except SurefootError as error:
                self.refuse(str(error))

        qos = _LATCHED if topic.latched else _LATEST if latest_only else _ANY_PUBLISHER
        qos = _RELIABLE if reliable else qos
        self.spinner.subscribe(message_class(topic.type), topic.name, guarded, qos, raw)

    def refuse(self, reason: str) -> None:
        """Log why an input was refused, and put that in the next report."""
        self._refusal = reason
        self.get_logger().error(reason, throttle_duration_sec=5.0)

    def warn(self, event: str) -> None:
        """Log a warning, and put it in the next report, even if its cause is over by then."""
        if event != self._event:
            self.get_logger().warning(event, throttle_duration_sec=1.0)
        self._event = event

    def serve(self, kind: Any, name: str, action: Callable[[Any], dict[str, Any] | None]) -> None:
        """Offer a service whose response has `success`, `message`, and the fields returned."""

        def respond(request: Any, response: Any) -> Any:
            try:
                with self.spinner.turn:
                    fields = action(request) or {}
                for field, value in {"success": True, **fields}.items():
                    setattr(response, field, value)
            except SurefootError as error:
                response.success, response.message = False, str(error)
            return response

        self.create_service(kind, name, respond)

    def absent(self, names: str) -> str:
        """Return those of these nodes, with commas between, that are not ready yet."""
        reporters = self.get_publishers_info_by_topic(topics.DIAGNOSTICS.name)
        ready = {
            node.node_name for node in reporters if node.node_namespace == self.get_namespace()
        }
        joints = topics.JOINT_STATES.full_name(self.get_namespace())
        listeners = {node.node_name for node in self.get_subscriptions_info_by_topic(joints)}
        ready |= listeners & {"rosbag2_recorder"}
        return ",".join(sorted(set(names.replace(",", " ").split()) - ready))

    def count(self, stamp: int) -> None:
        """Note one tick."""
        self.ticks += 1
        self.stamp = stamp

    def announce(self) -> None:
        """Begin reporting, once this node has discovered whoever publishes its source.

        To the simulator and the player, a node that reports is ready. Until its own side of the
        discovery is done, it would lose their first messages.
        """
        deadline = time.monotonic() + _DISCOVERY
        subscribed = {subscription.topic_name for subscription in self.subscriptions}
        source = subscribed & {f"{self.get_namespace().rstrip('/')}/{self._source}"}

        def look() -> None:
            if all(map(self.count_publishers, source)) or time.monotonic() > deadline:
                self._diagnose = self.offer(topics.DIAGNOSTICS)
                self.spinner.cancel(look)
                self.spinner.every(1.0, self._report)

        self.spinner.every(0.05, look)

    def health(self) -> Health:
        """Return what to report of the node."""
        return "", {}

    def parts(self) -> dict[str, Health]:
        """Return what to report of each thing that the node looks after."""
        return {}

    def close(self) -> None:
        """Finish up, before the process ends."""

    def _report(self) -> None:
        now = time.monotonic()
        warning, figures = self.health()
        if self._event not in warning:
            warning = f"{warning} {self._event}".strip()
        warning = warning or ("" if self.ticks else f"Waiting for {self._source}.")
        name = self.get_fully_qualified_name().lstrip("/")
        figures = {"rate [Hz]": f"{self.ticks / (now - self._reported):.1f}", **figures}
        own = self._status(name, self._refusal or warning, figures, bool(self._refusal))
        parts = [self._status(f"{name}: {part}", *h, True) for part, h in self.parts().items()]
        report = DiagnosticArray(status=[own, *parts])
        report.header.stamp.sec, report.header.stamp.nanosec = divmod(self.stamp, 10**9)
        self._diagnose(report)
        self.ticks, self._reported, self._refusal, self._event = 0, now, "", ""

    def _status(self, name: str, trouble: str, figures: dict[str, object], grave: bool) -> Message:
        level = DiagnosticStatus.ERROR if grave else DiagnosticStatus.WARN
        return DiagnosticStatus(
            level=level if trouble else DiagnosticStatus.OK,
            name=name,
            hardware_id=self.get_namespace(),
            message=trouble or "OK",
            values=[KeyValue(key=key, value=str(value)) for key, value in figures.items()],
        )
