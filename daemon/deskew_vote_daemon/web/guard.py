"""Who may ask. These are people's private documents.

- The Host check defeats DNS rebinding, by which a foreign site gives its own name our address.
- The Origin check keeps a foreign site from making changes through a clerk's browser.
- The token, where there is one, is needed for everything but the health check.
"""

import hmac
import ipaddress
import socket
from urllib.parse import urlsplit

from flask import Response, abort, request

_COOKIE = "deskew_vote"
_READING = ("GET", "HEAD", "OPTIONS")


class Guard:
    def __init__(
        self, token: str | None, listen_host: str, hosts: tuple[str, ...], *, loopback: bool
    ) -> None:
        self._token = token
        self._loopback = loopback
        self._given = {_name(host) for host in hosts} - {""}
        self._names = {"localhost", _name(listen_host), *self._given} - {""}
        if not loopback:
            self._names.add(_name(socket.gethostname()))

    def check(self) -> None:
        host = request.headers.get("Host", "")
        if not self._is_ours(_name(host)):
            abort(403, "This name is not one of this server's. Start it with --web-host NAME.")
        if request.method not in _READING and not self._is_from_our_page(host):
            abort(403, "Changes from another site are refused.")
        if self._token and request.endpoint != "monitoring.health" and not self._knows(self._token):
            abort(401, "The access token is missing or wrong.")

    def remember(self, response: Response) -> None:
        """For as long as the browser runs."""
        if self._token:
            response.set_cookie(
                _COOKIE,
                _cookie_for(self._token),
                httponly=True,
                samesite="Lax",
                secure=(request.origin or "").startswith("https:"),
            )

    def _is_ours(self, name: str) -> bool:
        try:
            # An address cannot be rebound, and behind a container's NAT we do not know ours.
            return (
                name in self._names or ipaddress.ip_address(name).is_loopback or not self._loopback
            )
        except ValueError:
            return False

    def _is_from_our_page(self, host: str) -> bool:
        """A browser always says where a change comes from. Other programs are not lured."""
        if request.origin is None:
            return request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        scheme, _, authority = request.origin.lower().partition("://")
        # A proxy may rewrite Host; the name that it is reached by was then given to us.
        return scheme in ("http", "https") and authority in (host.lower(), *self._given)

    def _knows(self, token: str) -> bool:
        given = request.authorization
        offers = [
            (request.cookies.get(_COOKIE), _cookie_for(token)),
            (given.password if given else None, token),
            (request.headers.get("Authorization", "").partition(" ")[2], token),
            (request.form.get("token") if request.endpoint == "sign_in" else None, token),
        ]
        return any(
            offer and hmac.compare_digest(_bytes(offer.strip()), _bytes(secret))
            for offer, secret in offers
        )


def _cookie_for(token: str) -> str:
    return hmac.new(_bytes(token), b"browser", "sha256").hexdigest()


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def _name(host: str) -> str:
    """Without its port, which a tunnel may have changed."""
    try:
        parts = urlsplit(host if "://" in host else f"//{host}")
        return "" if parts.username else (parts.hostname or "").rstrip(".")
    except ValueError:
        return ""
