"""The JSON that a change is sent as, and words for what is wrong with it."""

from typing import Annotated, Self, TypeVar

from flask import abort, request
from pydantic import BaseModel, Field, StrictBool, StrictInt, ValidationError, model_validator

from deskew_vote_daemon.review.edits import DocumentEdit, PageChange
from deskew_vote_daemon.system.text import printable

MAX_BODY_BYTES = 2 << 20
"""For what lists pages. A plan of 5,000 fits even if it is indented, with all that was read."""
SMALL_BODY_BYTES = 16_384
"""For all else. The server holds no more of a body in memory before the guard has admitted it."""

Body = TypeVar("Body", bound=BaseModel)
_Revision = Annotated[int, Field(strict=True, ge=0)]


class Decision(PageChange):
    revision: _Revision | None = None
    pages: list[StrictInt] = Field(default=[], fail_fast=True)
    accept: StrictBool = False

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.accept and (self.skew, self.rotation, self.dropped) == (None, None, None):
            raise ValueError("give skew, rotation or dropped, or accept the suggestion")
        return self


class Arrangement(BaseModel):
    revision: _Revision
    documents: Annotated[list[DocumentEdit], Field(fail_fast=True)]
    checked: Annotated[list[StrictInt], Field(fail_fast=True)] = []


_EXAMPLES: dict[type[BaseModel], str] = {
    Decision: '{"skew": -1.5}',
    Arrangement: '{"revision": 0, "documents": [{"pages": [{"page": 1, "rotation": 90}]}]}',
}


def check_size() -> None:
    """An upload has its inbox's limit, and what lists pages has the server's."""
    may_be_large = request.endpoint in ("api.apply", "api.decide", "uploads.receive")
    if (request.content_length or 0) > SMALL_BODY_BYTES and not may_be_large:
        abort(413, f"The body may have {SMALL_BODY_BYTES:,} bytes at most.")


def read(model: type[Body]) -> Body:
    try:
        data = request.get_json(force=True, silent=True)
    except RecursionError:
        data = None
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "The body"
        what = "it is no JSON object" if first["type"] == "model_type" else first["msg"]
        what = what.removeprefix("Value error, ")
        abort(400, f"{printable(where)}: {what}. Send JSON such as {_EXAMPLES[model]}.")
