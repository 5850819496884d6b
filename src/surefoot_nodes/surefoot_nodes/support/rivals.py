"""Noticing that more than one node commands the joints."""

from rclpy.node import Node

from surefoot.recording import topics


def rival_publishers(node: Node) -> str:
    """Return a sentence that names the publishers of joint_goals if there are several, or ""."""
    topic = node.resolve_topic_name(topics.JOINT_GOALS.name)
    names = sorted(publisher.node_name for publisher in node.get_publishers_info_by_topic(topic))
    if len(names) < 2:
        return ""
    return (
        f"{len(names)} nodes publish on {topic}: {', '.join(names)}. "
        "The joints follow each in turn, so end all but one."
    )
