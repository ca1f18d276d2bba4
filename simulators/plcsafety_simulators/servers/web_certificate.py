"""The simulators' certificate. It is the same at each start, so a project's `fingerprint` stays right.

Its key is therefore no secret. It proves nothing, and is only ever served on loopback.
"""

import hashlib
import ssl
import tempfile
from datetime import UTC, datetime
from functools import cache
from ipaddress import IPv4Address
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from plcsafety_simulators.hardware import NAME_ON_THE_WIRE


@cache
def _key() -> ec.EllipticCurvePrivateKey:
    return ec.derive_private_key(int.from_bytes(hashlib.sha224(NAME_ON_THE_WIRE.encode()).digest()), ec.SECP256R1())


@cache
def _certificate() -> x509.Certificate:
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, NAME_ON_THE_WIRE)])
    hosts = x509.SubjectAlternativeName([x509.IPAddress(IPv4Address("127.0.0.1")), x509.DNSName("localhost")])
    return (
        x509.CertificateBuilder(name, name, _key().public_key(), 1)
        .not_valid_before(datetime(2020, 1, 1, tzinfo=UTC))
        .not_valid_after(datetime(2120, 1, 1, tzinfo=UTC))
        .add_extension(hosts, critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .sign(_key(), hashes.SHA256(), ecdsa_deterministic=True)
    )


def fingerprint() -> str:
    return _certificate().fingerprint(hashes.SHA256()).hex().upper()


@cache
def server_context() -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    with tempfile.TemporaryDirectory() as folder:  # the ssl module loads only from files
        path = Path(folder) / "simulator.pem"
        key = _key().private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
        path.write_bytes(key + _certificate().public_bytes(Encoding.PEM))
        context.load_cert_chain(path)
    return context
