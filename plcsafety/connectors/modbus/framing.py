"""Finds a Modbus TCP or RTU reply in the bytes that were received."""

from pymodbus.framer import FramerRTU

_MAX_FRAME_BYTES = 260

# A TCP frame has a transaction number (2 bytes), a protocol id of 0 (2), a length (2) and the unit (1).
# An RTU frame has only the unit, and ends with a CRC (2). In both, the function code and its data follow the unit.


def tcp_reply(data: bytes, request: bytes) -> tuple[int, bytes, bool] | None:
    """Return the unit, the function code with its data, and whether more bytes follow.

    Return None while the reply is incomplete. Replies with another transaction number are skipped.
    """
    while len(data) >= 8 and data[:2] != request[:2] and len(data) >= _tcp_length(data):
        data = data[_tcp_length(data) :]  # an answer to an earlier request
    if len(data) < 8 or len(data) < _tcp_length(data):
        return None
    return data[6], data[7 : _tcp_length(data)], len(data) > _tcp_length(data)


def _tcp_length(data: bytes) -> int:
    length = 6 + int.from_bytes(data[4:6])
    if data[2:4] != b"\0\0" or not 8 < length <= _MAX_FRAME_BYTES:
        raise ValueError("its header is not Modbus TCP")
    return length


def is_rtu_frame(data: bytes) -> bool:
    """Return whether the bytes are long enough for a reply, and end with their correct CRC."""
    return len(data) >= 5 and bool(FramerRTU.check_CRC(data[:-2], int.from_bytes(data[-2:])))


def rtu_reply(data: bytes) -> tuple[int, bytes] | None:
    """Return the unit and the function code with its data, or None while the reply is incomplete."""
    length = _rtu_length(data)
    if length is None or len(data) < length:
        return None
    if len(data) > length or not is_rtu_frame(data):
        raise ValueError("its length or check sum is wrong")
    return data[0], data[1:-2]


def _rtu_length(data: bytes) -> int | None:
    """Return the length of the frame that starts with these bytes, or None if more are needed."""
    if len(data) < 3:
        return None
    function = data[1]
    if function & 0x80:  # an exception reply
        return 5
    if function == 43:  # device identification
        _, end = objects_in(data[2:])
        return None if end is None else end + 4
    if function <= 4:  # a read, whose third byte counts the data
        return 5 + data[2]
    if function == 22:  # a masked write
        return 10
    return 8


def objects_in(data: bytes) -> tuple[dict[int, str], int | None]:
    """Return the objects of an identification reply by id, and their end. The end is None if some are missing."""
    end = 6  # the header's last byte is the number of objects
    if len(data) < end:
        return {}, None
    objects = {}
    for _ in range(data[5]):
        if len(data) < end + 2:
            return {}, None
        object_id, length = data[end : end + 2]
        start = end + 2
        end = start + length
        objects[object_id] = data[start:end].decode("latin-1").strip("\0 ")
    return objects, end
