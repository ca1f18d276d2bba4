"""Reads X.509 certificates, as PEM text or as the DER file that TIA Portal also exports."""

from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.text import decode, read_bytes


def read_certificates(path: Path) -> list[bytes]:
    """Return each certificate in the file, encoded as DER."""
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding

    data = read_bytes(path, limits.MB)
    try:
        if data.startswith(b"\x30\x82"):  # DER starts with an ASN.1 sequence that has a two-byte length
            found = [x509.load_der_x509_certificate(data)]
        else:
            found = x509.load_pem_x509_certificates(decode(data, path).encode())
    except (ValueError, x509.InvalidVersion):
        raise InputError(f"{path}: holds no certificate. Export the CPU's, or its authority's, as PEM.") from None
    return [certificate.public_bytes(Encoding.DER) for certificate in found]
