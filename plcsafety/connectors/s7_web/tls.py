"""Opens a TLS connection to a CPU, and checks its certificate before anything is sent."""

import hashlib
import ssl
from pathlib import Path
from time import perf_counter
from typing import Any, cast

from plcsafety.connectors import network
from plcsafety.errors import DeviceError
from plcsafety.project.devices import Device
from plcsafety.reading.certificates import read_certificates

_HINT = "the CPU's web server is activated in its hardware configuration"


class TimedSocket(ssl.SSLSocket):
    """A socket on which every wait ends at `deadline`, so that a slow reply cannot extend the timeout."""

    deadline = 0.0

    def apply_deadline(self) -> None:
        time_left = self.deadline - perf_counter()
        if time_left <= 0:
            raise TimeoutError
        self.settimeout(time_left)

    def recv_into(self, *arguments: Any, **options: Any) -> int:
        self.apply_deadline()
        return super().recv_into(*arguments, **options)

    def send(self, *arguments: Any, **options: Any) -> int:
        self.apply_deadline()
        return super().send(*arguments, **options)


def trusted_connection(device: Device, deadline: float) -> TimedSocket:
    """Connect to the CPU. Raises DeviceError unless its certificate is trusted.

    A certificate that `fingerprint` or `certificate` names exactly is trusted, whatever its host names
    and dates. Without a `fingerprint`, any other one is verified in a second handshake, with names and
    dates: against the authority in `certificate`, or else against those of the system.
    """
    given_certificates = read_certificates(Path(device.certificate)) if device.certificate else []
    unchecked = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    unchecked.check_hostname = False
    unchecked.verify_mode = ssl.CERT_NONE
    connection = _handshake(device, unchecked, deadline)
    certificate = connection.getpeercert(binary_form=True) or b""
    fingerprint = hashlib.sha256(certificate).digest()
    if fingerprint.hex().upper() == device.fingerprint or certificate in given_certificates:
        return connection
    connection.close()
    if device.fingerprint:
        raise _untrusted("it is not the one that 'fingerprint' names", fingerprint, device)
    try:
        return _handshake(device, ssl.create_default_context(cadata=b"".join(given_certificates) or None), deadline)
    except ssl.SSLCertVerificationError as cause:
        raise _untrusted(cause.verify_message.rstrip("."), fingerprint, device) from None


def _handshake(device: Device, context: ssl.SSLContext, deadline: float) -> TimedSocket:
    host = device.host or ""
    context.sslsocket_class = TimedSocket
    plain = network.connect(host, device.tcp_port, max(round(deadline - perf_counter(), 2), 0.01), _HINT)
    with plain:
        connection = cast(TimedSocket, context.wrap_socket(plain, server_hostname=host, do_handshake_on_connect=False))
    try:
        connection.deadline = deadline
        connection.apply_deadline()
        connection.do_handshake()
    except BaseException as cause:
        connection.close()
        if isinstance(cause, ssl.SSLError) and not isinstance(cause, ssl.SSLCertVerificationError):
            raise DeviceError(f"it does not speak TLS ({cause.reason}). Check 'port', and that {_HINT}.") from None
        raise
    return connection


def _untrusted(reason: str, fingerprint: bytes, device: Device) -> DeviceError:
    if device.fingerprint:
        where = "in place of its 'fingerprint'"
    elif device.certificate:
        where = "in place of its 'certificate'"
    else:
        where = "to the device"
    digits = fingerprint.hex(":").upper()
    return DeviceError(
        f"its certificate is not trusted ({reason}), so no password was sent. If this SHA-256 fingerprint is that of "
        f"the CPU's own certificate, give it to --fingerprint, or add this line {where}:\n"
        f'    fingerprint: "{digits}"'
    )
