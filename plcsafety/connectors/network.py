"""TCP connections with one deadline for a whole exchange, and plain messages for the usual failures."""

import socket
from time import perf_counter

from plcsafety.errors import DeviceError


def connect(host: str, port: int, timeout: float, service_hint: str) -> socket.socket:
    """Open a TCP connection. `service_hint` says what the user should check if it is refused."""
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
    """Receive some bytes before the deadline, so that a slow reply cannot extend the timeout."""
    time_left = deadline - perf_counter()
    if time_left <= 0:
        raise TimeoutError
    connection.settimeout(time_left)
    data = connection.recv(4096)
    if not data:
        raise ConnectionResetError
    return data
