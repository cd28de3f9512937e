"""What makes a page a blank, a separator or a first page."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator

from ocrmypdf_deskew_vote.stack import patterns

SEPARATOR_TEXT = "PATCHT"
"""The barcode that paperless-ngx's and many scanners' separator sheets carry."""


class Rules(BaseModel):
    """How a stack is cut. Barcodes are compared without their letter case and outer spaces."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    drop_blanks: bool = False
    split: bool = False
    separator_text: tuple[str, ...] = ()
    first_page_barcode: str | None = Field(default=None, min_length=1)
    split_every: int = Field(default=0, ge=0)
    split_at_blanks: int = Field(default=0, ge=0)
    """With 0, either of these two makes no cut."""
    page_numbers: bool = False
    first_page_text: Annotated[str, AfterValidator(patterns.checked_selective)] | None = None

    @property
    def need_barcodes(self) -> bool:
        return self.split or self.first_page_barcode is not None

    @property
    def need_blanks(self) -> bool:
        return self.drop_blanks or self.split_at_blanks > 0

    @property
    def need_pixels(self) -> bool:
        return self.need_blanks or self.need_barcodes

    @property
    def need_text(self) -> bool:
        return self.page_numbers or self.first_page_text is not None

    def is_separator(self, barcodes: Iterable[str]) -> bool:
        known = set(map(plain, (SEPARATOR_TEXT, *self.separator_text)))
        return self.split and not known.isdisjoint(map(plain, barcodes))

    def name_among(self, barcodes: Iterable[str]) -> str:
        """Return the first of the barcodes that starts a document, or else nothing."""
        if self.first_page_barcode is None:
            return ""
        pattern = plain(self.first_page_barcode)
        return next((text.strip() for text in barcodes if fnmatchcase(plain(text), pattern)), "")

    @field_validator("separator_text", mode="before")
    @classmethod
    def _one_or_several(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value


def plain(text: str) -> str:
    """Return a barcode's text in the form in which it is compared."""
    return text.strip().casefold()
