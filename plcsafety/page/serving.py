"""The page on a socket: plain on the usual loopback address, and anywhere else only over TLS."""

import ipaddress
import secrets
import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from contextvars import copy_context
from dataclasses import dataclass

import ifaddr
import uvicorn

from plcsafety.errors import InputError
from plcsafety.language.translation import ENGLISH, use_language
from plcsafety.page.access import Access
from plcsafety.page.certificate import self_signed
from plcsafety.page.machine_service import MachineService
from plcsafety.page.routes import application

LOOPBACK = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True, slots=True)
class Served:
    """The first of `urls` is the likeliest to reach a phone."""

    urls: Sequence[str]
    fingerprint: str | None


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError, UnicodeError, TypeError) as cause:
        reason = getattr(cause, "strerror", None) or cause
        raise InputError(
            f"cannot listen on {host}:{port} ({reason}). Give --host an address of this computer, and --port a free "
            "port or 0."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _names(host: str, listener: socket.socket) -> list[str]:
    if not ipaddress.ip_address(listener.getsockname()[0]).is_unspecified:
        return [host]
    own = (
        each.ip if isinstance(each.ip, str) else each.ip[0] for adapter in ifaddr.get_adapters() for each in adapter.ips
    )
    addresses = [a for a in map(ipaddress.ip_address, own) if (a.version == 6) == (":" in host) and not a.is_link_local]
    return [str(address) for address in sorted(addresses, key=lambda address: address.is_loopback)] or [LOOPBACK[0]]


@contextmanager
def serving(station: MachineService, host: str, port: int, language: str = ENGLISH) -> Iterator[Served]:
    """The station must have been entered."""
    token, stopping = secrets.token_urlsafe(18), threading.Event()
    with closing(_listening(host, port)) as listener:
        names, port = _names(host, listener), listener.getsockname()[1]
        context, fingerprint = (None, None) if host in LOOPBACK else self_signed(names)
        config = uvicorn.Config(
            Access(application(station, token, stopping), token, names if context else LOOPBACK),
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="critical",  # its lines would hold the token
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        config.load()
        config.ssl = context
        server = uvicorn.Server(config)
        with use_language(language, station.project.names):
            language_context = copy_context()  # each request inherits it
        thread = threading.Thread(target=language_context.run, args=(server.run, [listener]), name="page", daemon=True)
        thread.start()
        scheme = "https" if context else "http"
        try:
            yield Served(
                [f"{scheme}://{f'[{n}]' if ':' in n else n}:{port}/?token={token}" for n in names], fingerprint
            )
        finally:
            stopping.set()
            server.should_exit = True
            thread.join()
