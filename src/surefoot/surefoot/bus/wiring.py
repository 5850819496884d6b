"""Which devices robot.yaml puts on which port. Mistakes that need no hardware show here."""

from typing import NamedTuple

from surefoot.bus.boards import Board, Foot, imu_for
from surefoot.bus.device import Device
from surefoot.bus.guard import Guard
from surefoot.bus.servo import GAINS, Servo
from surefoot.bus.tables import servo_types
from surefoot.core.errors import FileError, InputError, suggest
from surefoot.robot.bus_config import PortConfig
from surefoot.robot.robot import Robot

_FIRST_BOARD_ID = 200  # a DXLBoard forwards nothing from here up


class Wiring(NamedTuple):
    """One port and its devices: the servos, then the boards."""

    name: str
    config: PortConfig
    devices: list[Device]


def plan_wiring(robot: Robot, ports_text: str = "") -> list[Wiring]:
    """Return the ports that have devices. Paths, with commas between, replace robot.yaml's."""
    paths = [path.strip() for path in ports_text.split(",") if path.strip()]
    bus = robot.config.bus
    if not bus.ports:
        raise _error(robot, "bus.ports", "there is none. Add one.")
    if bus.rest_temperature > bus.release_temperature:
        raise _error(robot, "bus.rest_temperature", "make it lower than release_temperature.")
    if Guard(robot).rest_voltage < Guard(robot).release_voltage:
        raise _error(robot, "bus.rest_voltage", "make it higher than release_voltage.")
    if paths and len(paths) != len(bus.ports):
        raise InputError(
            f"{len(paths)} port(s) are given, but robot.yaml has {len(bus.ports)}: "
            f"{', '.join(bus.ports)}. Give a path for each, with commas between."
        )
    ports = {name: Wiring(name, config, []) for name, config in bus.ports.items()}
    for name, path in zip(bus.ports, paths, strict=False):
        ports[name] = Wiring(name, bus.ports[name].model_copy(update={"path": path}), [])
    for key, port, device in _devices(robot):
        if port is not None and port not in ports:
            raise _error(robot, f"{key}.port", f"there is no '{port}'. {suggest(port, ports)}")
        wiring = ports[port or next(iter(ports))]
        if problem := _problem(device, wiring):
            raise _error(robot, key, problem)
        wiring.devices.append(device)
    return [wiring for wiring in ports.values() if wiring.devices]


def _devices(robot: Robot) -> list[tuple[str, str | None, Device]]:
    """Return each device, with its key in robot.yaml and its port."""
    bus, legs = robot.config.bus, [leg.name for leg in robot.legs]
    devices: list[tuple[str, str | None, Device]] = [
        (f"joints.{name}", robot.config.joints[name].port, _servo(robot, index))
        for index, name in enumerate(robot.joint_names)
    ]
    if bus.imu is not None:
        devices.append(("bus.imu", bus.imu.port, imu_for(bus.imu)))
    if bus.feet and sorted(bus.feet) != sorted(legs):
        raise _error(robot, "bus.feet", f"list every leg ({', '.join(legs)}), or none.")
    for name, foot in bus.feet.items():
        channels = sorted({gauge.channel for gauge in foot.gauges or ()})
        if foot.gauges and not len(channels) == len(foot.gauges) == robot.gauge_shape[1]:
            problem = "give each cleat one, with a channel of its own. Run `surefoot bus gauges`."
            raise _error(robot, f"bus.feet.{name}.gauges", problem)
        devices.append((f"bus.feet.{name}", foot.port, Foot(name, foot)))
    return devices


def _servo(robot: Robot, index: int) -> Servo:
    name = robot.joint_names[index]
    config, key = robot.config.joints[name], f"joints.{name}"
    if config.id is None:
        raise _error(robot, key, "add its `id`. `surefoot bus scan` lists them.")
    if config.servo not in servo_types():
        hint = suggest(config.servo, servo_types())
        raise _error(robot, key, f"the bus cannot drive '{config.servo}'. {hint}")
    kind = servo_types()[config.servo]
    for gain in GAINS:
        value, register = getattr(config, gain), kind.table.registers.get(gain)
        if value is None:
            continue
        if register is None:
            raise _error(robot, f"{key}.{gain}", f"{kind.name} has no such gain. Remove it.")
        if value > (largest := 254 if register.size == 1 else 16383):
            raise _error(robot, f"{key}.{gain}", f"{kind.name} takes at most {largest}.")
    return Servo(robot, index, config.id, kind)


def _problem(device: Device, wiring: Wiring) -> str:
    config = wiring.config
    for other in wiring.devices:
        if other.id == device.id:
            return f"id {device.id} is also that of '{other.name}'. Give each its own."
    if config.adapter == "dxlboard" and config.protocol != 1:
        return f"its port '{wiring.name}' is a DXLBoard, which speaks protocol 1. Set that."
    if isinstance(device, Board) and device.kind.protocol != config.protocol:
        return (
            f"a {device.kind.name} speaks protocol {device.kind.protocol}, and its port does not."
        )
    if isinstance(device, Servo):
        if config.protocol == 2 and "operating_mode" not in device.registers:
            return f"{device.kind.name} speaks protocol 1. Correct the servo, or its port."
        if config.adapter == "dxlboard" and device.id >= _FIRST_BOARD_ID:
            return f"a DXLBoard reaches only ids below {_FIRST_BOARD_ID}. Change it."
    return ""


def _error(robot: Robot, key: str, problem: str) -> FileError:
    return FileError(f"{robot.yaml_path}: {key}: {problem}")
