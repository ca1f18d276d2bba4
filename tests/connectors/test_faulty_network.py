"""A proxy corrupts one reply. Every call returns, no value is wrong, and a write is sent once."""

import threading
from contextlib import contextmanager, suppress

import pytest

from connectors.connected import connected
from plcsafety import DeviceError
from wire import ModbusDevice, Proxy, S7Device

KINDS = ["s7", "tcp", "rtu"]


class Line:
    """A register that the test can change, behind the proxy."""

    def __init__(self, kind, device, proxy, connection, signal):
        self.kind, self.device, self.proxy, self.connection, self.signal = kind, device, proxy, connection, signal
        self._read = connection.reader({"value": signal})
        self.gave_up = threading.Event()

    def holds(self, value):
        if self.kind == "s7":
            self.device.areas[0x84, 1][:] = value.to_bytes(2)
        else:
            self.device.tables["holding"][0] = value

    def read(self):
        return self._read()["value"]

    def reads_right_or_not_at_all(self, value):
        self.holds(value)
        with suppress(DeviceError):
            assert self.read() == value


@contextmanager
def line(tmp_path, kind):
    device = (
        S7Device(areas={(0x84, 1): bytearray(2)}) if kind == "s7" else ModbusDevice(rtu=kind == "rtu", holding={0: 0})
    )
    connector, address, settings = (
        ("s7", "DB1.DBW0", {}) if kind == "s7" else ("modbus", "holding 0", {"framing": kind})
    )
    with device, Proxy(device.port) as proxy:
        signals = {"value": {"address": address, "safe": 0}}
        with connected(tmp_path, connector, proxy.port, signals, timeout="300 ms", **settings) as (connection, signals):
            made = Line(kind, device, proxy, connection, signals["value"])
            assert made.read() == 0
            yield made


def late(line):
    return lambda request, reply: line.gave_up.wait() and [reply]


def trickle(line):
    """Bytes keep coming, each within the timeout, until the client gives up. It would never end otherwise."""

    def pieces(request, reply):
        head = {"s7": b"\x03\x00\xff\xff", "tcp": reply[:4] + b"\x00\xfe", "rtu": reply[:2] + b"\xff"}[line.kind]
        yield head
        while not line.gave_up.wait(0.1):
            yield b"\0"

    return pieces


SPOILERS = {
    "late": late,
    "trickle": trickle,
    "lost": lambda line: lambda request, reply: [],
    "cut": lambda line: lambda request, reply: None,
    "short": lambda line: lambda request, reply: [reply[:-1]],
    "noise": lambda line: lambda request, reply: [bytes(range(40, 40 + len(reply)))],
}


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_corrupted_read_fails_and_the_next_is_current(tmp_path, kind, spoiler):
    with line(tmp_path, kind) as made:
        made.holds(1)
        made.proxy.once(SPOILERS[spoiler](made))
        with pytest.raises(DeviceError):
            made.read()
        made.gave_up.set()
        for value in (2, 3):
            made.holds(value)
            assert made.read() == value


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_write_whose_reply_is_corrupted_is_applied_once(tmp_path, kind, spoiler):
    with line(tmp_path, kind) as made:
        made.proxy.once(SPOILERS[spoiler](made))
        with pytest.raises(DeviceError):
            made.connection.write(made.signal, 9)
        made.gave_up.set()
        assert made.read() == 9
        assert len(made.device.writes) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_a_duplicated_reply_is_never_taken_for_the_next(tmp_path, kind):
    with line(tmp_path, kind) as made:
        made.proxy.spoil = lambda request, reply: [reply + reply]
        for value in range(1, 6):
            made.reads_right_or_not_at_all(value)
        made.proxy.spoil = lambda request, reply: [reply]
        made.holds(9)
        assert made.read() == 9


@pytest.mark.parametrize("kind", KINDS)
def test_a_garbled_byte_gives_no_wrong_value(tmp_path, kind):
    """S7 and Modbus TCP carry no check sum of their own, so for them the data bytes are TCP's to protect."""
    with line(tmp_path, kind) as made:
        length = len(made.proxy.exchanges[-1][2])
        for at in range(length if kind == "rtu" else length - 2):
            made.proxy.once(lambda request, reply, at=at: [reply[:at] + bytes([reply[at] ^ 0x15]) + reply[at + 1 :]])
            made.reads_right_or_not_at_all(100 + at)
            made.holds(at)
            assert made.read() == at


@pytest.mark.parametrize("kind", KINDS)
def test_a_read_reply_does_not_confirm_a_write(tmp_path, kind):
    with line(tmp_path, kind) as made:
        earlier = made.proxy.exchanges[-1][2]
        numbered = {"s7": slice(11, 13), "tcp": slice(0, 2), "rtu": slice(0, 0)}[kind]
        made.proxy.once(lambda request, reply: [earlier[: numbered.start] + reply[numbered] + earlier[numbered.stop :]])
        with pytest.raises(DeviceError):
            made.connection.write(made.signal, 9)
