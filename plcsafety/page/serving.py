"""Runs the page's web server: plain HTTP on the usual loopback addresses, and TLS on any other."""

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
from plcsafety.page.access import AccessControl
from plcsafety.page.certificate import self_signed
from plcsafety.page.machine_service import MachineService
from plcsafety.page.routes import application

LOOPBACK = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True, slots=True)
class ServedPage:
    """Where the page can be opened.

    Attributes:
        urls: Each has the token. A phone is most likely to reach the first.
        fingerprint: The SHA-256 of the TLS certificate, or None without TLS.
    """

    urls: Sequence[str]
    fingerprint: str | None


def _listen(host: str, port: int) -> socket.socket:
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


def _host_names(host: str, listener: socket.socket) -> list[str]:
    """Return `host`, or for "all interfaces" this computer's own addresses, with loopback last."""
    if not ipaddress.ip_address(listener.getsockname()[0]).is_unspecified:
        return [host]
    version = 6 if ":" in host else 4
    addresses = []
    for adapter in ifaddr.get_adapters():
        for each in adapter.ips:
            # ifaddr gives an IPv6 address as a tuple.
            address = ipaddress.ip_address(each.ip if isinstance(each.ip, str) else each.ip[0])
            if address.version == version and not address.is_link_local:
                addresses.append(address)
    addresses.sort(key=lambda address: address.is_loopback)
    return [str(address) for address in addresses] or [LOOPBACK[0]]


def _url(scheme: str, host: str, port: int, token: str) -> str:
    if ":" in host:
        host = f"[{host}]"
    return f"{scheme}://{host}:{port}/?token={token}"


@contextmanager
def serve_page(service: MachineService, host: str, port: int, language: str = ENGLISH) -> Iterator[ServedPage]:
    """Serve the page from a background thread. The service must already be running."""
    token = secrets.token_urlsafe(18)
    stopping = threading.Event()
    with closing(_listen(host, port)) as listener:
        names = _host_names(host, listener)
        port = listener.getsockname()[1]
        tls_context = None
        fingerprint = None
        if host not in LOOPBACK:
            tls_context, fingerprint = self_signed(names)
        config = uvicorn.Config(
            AccessControl(application(service, token, stopping), token, names if tls_context else LOOPBACK),
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="critical",  # uvicorn's log lines would show the token.
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        config.load()
        config.ssl = tls_context
        server = uvicorn.Server(config)
        with use_language(language, service.project.names):
            language_context = copy_context()  # Each request inherits the language from it.
        thread = threading.Thread(target=language_context.run, args=(server.run, [listener]), name="page", daemon=True)
        thread.start()
        scheme = "https" if tls_context else "http"
        try:
            yield ServedPage([_url(scheme, name, port, token) for name in names], fingerprint)
        finally:
            stopping.set()
            server.should_exit = True
            thread.join()
