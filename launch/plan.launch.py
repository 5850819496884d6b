"""The contact planner, on a simulated or a real robot. `--show-args` lists the arguments."""

from launch import LaunchDescription

from surefoot_bringup.launching import describe
from surefoot_bringup.plan import PLAN


def generate_launch_description() -> LaunchDescription:
    """Return the graph that surefoot_bringup/plan.py defines."""
    return describe(PLAN)
