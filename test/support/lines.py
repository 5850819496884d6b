from surefoot.bus.port import Port
from surefoot.robot.bus_config import PortConfig


class Script:
    """A line with a fixed reply, which comes a byte at a time."""

    def __init__(self, reply=""):
        self.sent, self._reply = b"", list(bytes.fromhex(reply))

    def now(self):
        return 0.0

    def write(self, data):
        self.sent += data

    def read(self, timeout):
        return bytes([self._reply.pop(0)] if self._reply and self.sent else [])


def port_on(line, protocol=2):
    return Port(line, PortConfig(protocol=protocol))
