"""One service's address, and the proxy and the certificates by which requests and streams alike reach it."""

import ipaddress
import os
import ssl
from contextlib import suppress
from importlib.util import find_spec
from typing import Any
from urllib.request import getproxies, proxy_bypass

import httpx

from vocoder.errors import MissingDependencyError, OptionError
from vocoder_client._errors import UnreachableError

_TRUST_VARIABLES = ("SSL_CERT_FILE", "SSL_CERT_DIR")


class Endpoint:
    """Reads only the proxy variables that apply to this address, so a malformed one for others does no harm."""

    def __init__(self, url: str) -> None:
        self.url = _address(url)
        self.origin = f"{self.url.scheme}://{self.url.netloc.decode()}"
        self.name = self.origin + self.url.path.rstrip("/")  # for messages: it holds no password
        self.proxy = _proxy(self.url)
        # Without TLS, a context that trusts nobody saves loading the certificates.
        secure = self.url.scheme == "https" or self._proxy_is_secure
        self._tls = _certificates() if secure else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def route(self, name: str, options: dict[str, Any]) -> httpx.URL:
        """Return a route's address, under any path that the service has, with the options that are set."""
        query = {
            key: str(value).lower() if isinstance(value, bool) else str(value).encode(errors="replace").decode()
            for key, value in options.items()
            if value is not None
        }
        try:
            return self.url.copy_with(path=f"{self.url.path.rstrip('/')}/v1/{name}", params=query, fragment=None)
        except httpx.InvalidURL:
            raise OptionError("The options are too long for an address. `model` and `voice` take a name.") from None

    def for_httpx(self) -> dict[str, Any]:
        """Return the keywords of an httpx transport."""
        proxy = self.proxy and httpx.Proxy(self.proxy, ssl_context=self._tls if self._proxy_is_secure else None)
        return {"verify": self._tls, "proxy": proxy, "limits": httpx.Limits(max_connections=None, keepalive_expiry=2)}

    def for_websockets(self) -> dict[str, Any]:
        """Return the keywords of websockets' `connect`."""
        if self.proxy and self.proxy.scheme.startswith("socks"):
            _need_for_socks("python_socks")
        keywords = {"proxy": self.proxy and str(self.proxy), "ssl": self._tls if self.url.scheme == "https" else None}
        return keywords | ({"proxy_ssl": self._tls} if self._proxy_is_secure else {})

    def unreachable(self, cause: Exception) -> UnreachableError:
        reason = str(cause).rpartition("] ")[2] or "no answer"
        remedy = "Check the address, and that vocoder serve is running."
        if "CERTIFICATE_VERIFY_FAILED" in str(cause):
            remedy = "If its certificate is from your own authority, name that authority's file in SSL_CERT_FILE."
        elif self.proxy:
            remedy = f"Check the address, and the proxy {self.proxy.netloc.decode()}, which NO_PROXY can bypass."
        return UnreachableError(f"Cannot reach {self.name}: {reason}. {remedy}")

    @property
    def _proxy_is_secure(self) -> bool:
        return self.proxy is not None and self.proxy.scheme == "https"


def _address(url: str) -> httpx.URL:
    if (found := _parsed(url, ("http", "https"))) is None:
        raise OptionError(f"{url!r:.80} is not a service's address. Give one such as http://127.0.0.1:8000.")
    return found


def _parsed(url: str, schemes: tuple[str, ...]) -> httpx.URL | None:
    with suppress(httpx.InvalidURL, TypeError, UnicodeError):
        found = httpx.URL(url)
        if found.scheme in schemes and found.host and not found.query and (found.port or 0) in range(65536):
            found.host.encode("idna")
            return found
    return None


def _is_local(url: httpx.URL) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(url.host).is_loopback
    return url.host == "localhost"


def _proxy(url: httpx.URL) -> httpx.URL | None:
    proxies = getproxies()
    kind = url.scheme if url.scheme in proxies else "all"
    if kind not in proxies or _is_local(url) or proxy_bypass(url.netloc.decode()) or proxy_bypass(url.host):
        return None
    text = proxies[kind]
    if (proxy := _parsed(text if "://" in text else f"http://{text}", ("http", "https", "socks5", "socks5h"))) is None:
        raise OptionError(  # without the value, which may hold a password
            f"{kind.upper()}_PROXY is not the address of an http, https or socks5 proxy. "
            f"Correct it, or add {url.host} to NO_PROXY."
        )
    if proxy.scheme.startswith("socks"):
        _need_for_socks("socksio")
    return proxy


def _need_for_socks(module: str) -> None:
    if not find_spec(module):
        raise MissingDependencyError(
            "The environment names a SOCKS proxy. Install what speaks to it (pip install socksio python-socks), "
            "or add the service's host to NO_PROXY."
        )


def _certificates() -> ssl.SSLContext:
    """Trust what SSL_CERT_FILE or SSL_CERT_DIR names, or else the system's authorities and certifi's."""
    named = [f"{name}={os.environ[name]}" for name in _TRUST_VARIABLES if os.environ.get(name)]
    try:
        context = httpx.create_ssl_context()
    except OSError as error:
        source = named[0] if named else "this system"
        raise OptionError(f"Cannot load the certificates of {source}: {error.strerror}. Name a PEM file.") from None
    if not named:
        context.load_default_certs()
    return context
