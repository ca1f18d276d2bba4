"""TCP with a deadline for the whole exchange, and the usual failures in plain words."""

import socket
from time import perf_counter

from plcsafety.errors import DeviceError


def connect(host: str, port: int, timeout: float, service_hint: str) -> socket.socket:
    try:
        connection = socket.create_connection((host, port), timeout)
    except ConnectionRefusedError:
        raise DeviceError(f"the connection was refused. Check 'host' and 'port', and that {service_hint}.") from None
    except TimeoutError:
        raise DeviceError(
            f"connecting timed out after {timeout:g} s. Check the cable, 'host', your subnet and any firewall."
        ) from None
    except (OSError, UnicodeError) as cause:
        raise DeviceError(f"cannot connect ({cause}). Check 'host' and your network settings.") from None
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def receive(connection: socket.socket, deadline: float) -> bytes:
    """Some bytes, before the deadline. A reply that trickles in cannot stretch the timeout."""
    left = deadline - perf_counter()
    if left <= 0:
        raise TimeoutError
    connection.settimeout(left)
    data = connection.recv(4096)
    if not data:
        raise ConnectionResetError
    return data
