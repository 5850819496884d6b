"""What imu_filter, pressure_sensors and odometry_estimator make of a bag's raw messages."""

from typing import Any, TypeAlias

import numpy as np

from surefoot.odometry.odometers import Odometers
from surefoot.pilot.pairing import ODOMETRY_PATIENCE, Laps, Pairer
from surefoot.recording import decoder, topics
from surefoot.recording.bag import typestore
from surefoot.recording.encoder import Encoder
from surefoot.recording.recorded_robot import config_text
from surefoot.recording.standard_messages import Message
from surefoot.recording.stencils import Stencils
from surefoot.robot.robot import Robot
from surefoot.runs.travel import Track
from surefoot.sensing.orientation import OrientationFilter
from surefoot.sensing.pressure import FootSensors

Serialised: TypeAlias = tuple[topics.Topic, int, bytes]  # with its time in the bag, in [ns]

INPUTS = (
    topics.RESETS,
    topics.FEET_ZEROS,
    topics.IMU_RAW,
    topics.FEET_RAW,
    topics.GAIT,
    topics.JOINT_STATES,
)
_LEADS = (topics.IMU_RAW, topics.FEET_RAW, topics.JOINT_STATES)  # one for each node


class Estimates:
    """Serialised inputs in, serialised estimates out.

    Attributes:
        track: The estimated travel.
        unreadable: How many inputs could not be decoded.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._made: list[Serialised] = []
        self._encode = Encoder(robot, typestore().types.__getitem__, np.ascontiguousarray)
        self._stencils = Stencils(self._encode)
        self._filter, self._sensors = self._new_filter(), FootSensors(robot)
        self._odometers = Odometers(robot)
        self._laps = {topic: Laps() for topic in _LEADS}
        followers = (topics.IMU.name, topics.FEET_STATE.name, topics.GAIT.name)
        self._pairer = Pairer(followers, ODOMETRY_PATIENCE, expected=True)
        self._resets: list[int] = []
        self._described = False
        self.track, self.unreadable = Track(), 0

    def update(self, inputs: list[Serialised], final: bool = False) -> list[Serialised]:
        """Take the next inputs, in order of time. Return what follows from them."""
        for topic, time, data in inputs:
            try:
                message = typestore().deserialize_cdr(data, topic.type)
            except Exception:  # the library raises all kinds for damaged bytes
                self.unreadable += 1
            else:
                self._take(topic, time, message)
        for tick in self._pairer.ticks(final):
            self._tick(*tick)
        made, self._made = self._made, []
        return made

    def _new_filter(self) -> OrientationFilter:
        return OrientationFilter(self._robot.config.imu, self._robot.T_trunk_imu[:3, :3])

    def _begin_lap(self, lead: topics.Topic, stamp: int) -> None:
        if lead == topics.IMU_RAW:
            self._filter = self._new_filter()
        elif lead == topics.FEET_RAW:
            self._sensors = FootSensors(self._robot)
        else:
            self._pairer.rewind(stamp)
            self._odometers.reset()

    def _add(self, topic: topics.Topic, time: int, data: bytes) -> None:
        self._made.append((topic, time, data))

    def _add_message(self, topic: topics.Topic, time: int, message: Message) -> None:
        self._add(topic, time, bytes(typestore().serialize_cdr(message, topic.type)))

    def _take(self, topic: topics.Topic, time: int, message: Message) -> None:
        robot, write = self._robot, self._add
        if not self._described:
            self._described = True
            self._add_message(topics.ROBOT_DESCRIPTION, time, self._encode.string(robot.urdf.text))
            self._add_message(topics.ROBOT_CONFIG, time, self._encode.string(config_text(robot)))
        if topic == topics.RESETS:
            self._filter.restart()
            self._resets.append(decoder.nanoseconds(message))
            return
        stamp = decoder.stamp_of(message)
        if topic in self._laps and self._laps[topic].begins_anew(stamp):
            self._begin_lap(topic, stamp)
        if topic == topics.FEET_ZEROS:
            self._sensors.set_zeros(decoder.read_forces(message, robot))
        elif topic == topics.IMU_RAW:
            attitude = self._filter.update(stamp * 1e-9, *decoder.read_sample(message))
            write(topics.IMU, time, self._stencils.attitude(stamp, attitude))
            self._pairer.follow(topics.IMU.name, stamp, attitude)
        elif topic == topics.FEET_RAW:
            feet = self._sensors.update(stamp * 1e-9, decoder.read_forces(message, robot))
            self._add_message(topics.FEET_STATE, time, self._encode.feet(stamp, feet))
            self._pairer.follow(topics.FEET_STATE.name, stamp, feet)
        elif topic == topics.GAIT:
            self._pairer.follow(topics.GAIT.name, stamp, decoder.read_gait(message))
        else:
            self._pairer.lead(stamp, (time, decoder.read_joints(message, robot.joint_names)))
        for tick in self._pairer.ticks():
            self._tick(*tick)

    def _tick(self, stamp: int, lead: Any, attitude: Any, feet: Any, gait: Any) -> None:
        time, positions = lead
        write, stencils, measured = self._add, self._stencils, self._odometers.measured
        if self._resets and stamp >= self._resets[0]:
            del self._resets[0]
            self._odometers.reset()
        self._odometers.update(stamp * 1e-9, positions, attitude, feet, gait)
        motion = measured.motion
        self.track.add_motion(time * 1e-9, motion)
        write(topics.ODOM, time, stencils.odometry(stamp, motion))
        write(topics.TF, time, stencils.odometry_tf(stamp, motion, measured.T_trunk_footprint))
        if measured.step is not None:
            self._add_message(topics.STEPS, time, self._encode.step(stamp, measured.step))
        if gait is not None:
            write(
                topics.ODOM_PREDICTED,
                time,
                stencils.odometry(stamp, self._odometers.predicted.motion),
            )
