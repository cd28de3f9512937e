"""The broker's URL, in a form that Celery and Redis's client both read, and read alike."""

import re
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from deskew_vote_daemon.config.paths import expand_path
from deskew_vote_daemon.system.errors import StartupError
from deskew_vote_daemon.system.logs import keep_secret
from ocrmypdf_deskew_vote.model.spelling import FLAGS

_FORM = (
    "the broker must be redis://[:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS, "
    "with any / ? # or @ in the password percent-encoded"
)
_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_TEXTS = ("ssl_ca_data", "ssl_ciphers", "ssl_password")
_TLS_OPTIONS = (*_FILES, *_TEXTS, "ssl_cert_reqs", "ssl_check_hostname")
"""Celery takes no others from a URL, or hands them on as text where a number is needed."""


def check_url(url: str) -> str:
    try:
        return checked_url(url)
    except ValueError as error:
        raise StartupError(str(error)) from None


def checked_url(url: str) -> str:
    """No `ValueError` quotes the URL, since a malformed one hides where its password is."""
    try:
        parts = urlsplit(url.strip())
        sound = parts.scheme in ("redis", "rediss") and parts.hostname and parts.port != 0
    except ValueError:
        raise ValueError(_FORM) from None
    host, database = parts.netloc.rpartition("@")[2], parts.path.strip("/") or "0"
    if not sound or not database.isdecimal() or parts.fragment or "@" in parts.query:
        raise ValueError(_FORM)
    if re.search(r"[;,\s]", host):
        raise ValueError(_FORM)
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    in_query = options.pop("password", "")
    password = unquote(parts.password or "") or in_query
    # Celery takes a `;` for the start of another URL, and quotes the halves when that fails.
    user, encoded = quote(unquote(parts.username or ""), safe=""), quote(password, safe="")
    keep_secret(parts.password or "", password, encoded)
    keep_secret(options.get("ssl_password", ""), quote(options.get("ssl_password", ""), safe=""))
    query = urlencode(_tls_options(options, tls=parts.scheme == "rediss"), quote_via=quote)
    login = f"{user}:{encoded}@" if user or encoded else ""
    return f"{parts.scheme}://{login}{host}{parts.path.rstrip('/')}{'?' * bool(query)}{query}"


def _tls_options(options: dict[str, str], *, tls: bool) -> dict[str, str]:
    for name in options:
        if name not in _TLS_OPTIONS:
            # What follows a `&` in a password looks like an option, so only sure ones are named.
            known = re.fullmatch(r"db|protocol|timeout|(ssl|socket|health|retry|max)_\w+", name)
            raise ValueError(
                f"the broker's URL cannot take {'the option ' + name if known else 'this option'}; "
                f"the database goes after the host, as in /1, and rediss:// takes "
                f"{', '.join(_TLS_OPTIONS)}"
            )
        if not tls:
            raise ValueError(f"the broker's option {name} needs rediss://, which uses TLS")
    if not tls:
        return {}
    if "ssl_keyfile" in options and "ssl_certfile" not in options:
        raise ValueError("the broker's option ssl_keyfile needs ssl_certfile too")
    files = {name: _file(name, options[name]) for name in _FILES if name in options}
    return options | files | _checks(options)


def _file(name: str, text: str) -> str:
    path = expand_path(text).absolute()
    if not path.exists():
        raise ValueError(f"the broker's option {name} names {path}, which is not there")
    return str(path)


def _checks(options: dict[str, str]) -> dict[str, str]:
    """Both are spelt out: Celery checks no certificate by default, and older clients no name."""
    needed = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if needed not in ("required", "optional", "none"):
        raise ValueError("the broker's option ssl_cert_reqs must be required, optional or none")
    by_name = FLAGS.get(options.get("ssl_check_hostname", "true").lower())
    if by_name is None:
        raise ValueError("the broker's option ssl_check_hostname must be true or false")
    by_name = by_name and needed != "none"
    return {"ssl_cert_reqs": needed, "ssl_check_hostname": str(by_name).lower()}
