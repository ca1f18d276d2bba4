"""Ed25519 signatures on records."""

from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from plcsafety.errors import InputError
from plcsafety.output import create_file
from plcsafety.reading.text import read_bytes

_LARGEST_KEY_FILE = 1024 * 1024  # bytes
# It is signed with each digest, so that a signature made for another purpose is never valid for a record.
_CONTEXT = b"plcsafety record "


class Signer:
    """A private key from a PEM or OpenSSH file. `public` is its public key in hex."""

    def __init__(self, path: Path) -> None:
        data = read_bytes(path, _LARGEST_KEY_FILE)
        load = serialization.load_ssh_private_key if b"OPENSSH" in data else serialization.load_pem_private_key
        try:
            key = load(data, None)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            key = None
        if not isinstance(key, Ed25519PrivateKey):
            raise InputError(f"{path}: not an unencrypted Ed25519 private key. 'plcsafety log keygen' makes one.")
        self._key = key
        self.public = key.public_key().public_bytes_raw().hex()

    def sign(self, digest: str) -> str:
        return self._key.sign(_CONTEXT + digest.encode()).hex()


def read_public_key(path: Path) -> str:
    """Return the key of a PEM or OpenSSH file in hex, as a record stores it."""
    data = read_bytes(path, _LARGEST_KEY_FILE)
    load = serialization.load_ssh_public_key if data.startswith(b"ssh-") else serialization.load_pem_public_key
    try:
        key = load(data)
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InputError(f"{path}: not an Ed25519 public key. Give the .pub file that 'plcsafety log keygen' made.")
    return key.public_bytes_raw().hex()


def is_signed_by(signer: str, signature: str, digest: str) -> bool:
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(signer))
        key.verify(bytes.fromhex(signature), _CONTEXT + digest.encode())
    except (InvalidSignature, ValueError):
        return False
    return True


def create_key(path: Path) -> Path:
    """Write a private key that only its owner can read, and return the public key's file."""
    key = Ed25519PrivateKey.generate()
    pem = serialization.Encoding.PEM
    private_pem = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    public_pem = key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo)
    public_path = path.with_name(path.name + ".pub")
    create_file(path, private_pem, 0o600)
    try:
        create_file(public_path, public_pem)
    except InputError:
        path.unlink()
        raise
    return public_path
