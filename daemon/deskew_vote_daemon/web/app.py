"""The Flask application: its parts, its headers and its error pages."""

import secrets
import sqlite3

from flask import Flask, Response, g, jsonify, make_response, redirect, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import (
    BadRequest,
    Conflict,
    HTTPException,
    InternalServerError,
    ServiceUnavailable,
)

from deskew_vote_daemon.review.actions import Review
from deskew_vote_daemon.system.errors import ConflictError, InvalidError, RefusedError, describe
from deskew_vote_daemon.system.logs import log
from deskew_vote_daemon.web import api, bodies, monitoring, pages, progress, uploads, wording
from deskew_vote_daemon.web.guard import Guard
from deskew_vote_daemon.web.previews.pool import Previews

_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_POLICY = (
    "default-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def create_app(review: Review, guard: Guard) -> Flask:
    app = Flask(__name__)
    app.extensions |= {"review": review, "previews": Previews()}
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters |= wording.FILTERS
    for part in (pages, progress, api, uploads, monitoring):
        app.register_blueprint(part.blueprint)
    app.register_error_handler(Exception, _explain)
    app.after_request(_protect)

    @app.before_request
    def admit() -> None:
        g.nonce = secrets.token_urlsafe()
        bodies.check_size()  # First, since the guard reads the sign-in form.
        guard.check()

    @app.post("/sign-in")
    def sign_in() -> ResponseReturnValue:
        """The guard has checked the form's token by now."""
        response = make_response(redirect("/", 303))
        guard.remember(response)
        return response

    return app


def _protect(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if response.mimetype == "text/html":  # On a PDF it would block the browser's viewer.
        response.headers["Content-Security-Policy"] = _POLICY.format(nonce=g.nonce)
    return response


def _explain(error: Exception) -> ResponseReturnValue:
    problem = _as_http(error)
    code = problem.code or 500
    headers = [header for header in problem.get_headers() if header[0] == "Allow"]
    if code == 401:
        headers.append(("WWW-Authenticate", "Bearer"))
    followed_link = "Upgrade-Insecure-Requests" in request.headers  # Only a browser's tab says so.
    if request.blueprint == "monitoring" or (
        request.path.startswith("/api/") and not followed_link
    ):
        more = {"conflict": True} if isinstance(error, ConflictError) else {}
        return jsonify(error=problem.description, **more), code, headers
    return render_template("refused.html", problem=problem), code, headers


def _as_http(error: Exception) -> HTTPException:
    if isinstance(error, HTTPException):
        return error
    if isinstance(error, InvalidError):
        return BadRequest(str(error))
    if isinstance(error, RefusedError):
        return Conflict(str(error))
    log.error("%s %s failed: %s", request.method, request.path, describe(error), exc_info=error)
    if isinstance(error, sqlite3.Error):
        return ServiceUnavailable("The ledger cannot be used just now. The log says why.")
    return InternalServerError("Something went wrong. The log says what.")
