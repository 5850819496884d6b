"""Choosing between a standard ROS node and Surefoot's stand-in for it."""

from dataclasses import replace

from surefoot.core.errors import SurefootError
from surefoot.files.packages import has_ros_package
from surefoot_bringup.graph import NodeSpec


def as_installed(spec: NodeSpec) -> NodeSpec:
    """Return the spec, or that of its stand-in if its package is absent."""
    if not spec.package or has_ros_package(spec.package):
        return spec
    if not has_ros_package("surefoot_standalone"):
        raise SurefootError(f"The package {spec.package} is missing. Run `rosdep install`.")
    # A stand-in takes its time from its data.
    parameters = {name: value for name, value in spec.parameters.items() if name != "use_sim_time"}
    return replace(spec, package="surefoot_standalone", parameters=parameters)
