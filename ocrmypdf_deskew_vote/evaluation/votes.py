"""What every detector read on images of known skew: the cache from which tuning works."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from ocrmypdf_deskew_vote.formats.files import check_source, replacing
from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.model.names import DETECTORS
from ocrmypdf_deskew_vote.vision.skew.election import Election
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import fold
from ocrmypdf_deskew_vote.vision.skew.measuring.strips import snapped


class Record(BaseModel):
    """What the detectors read on one image. It holds nothing that depends on a profile."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    skew: float | None
    """The true skew; None for an image that must be left alone."""
    doubted: bool
    """Whether the checks after the vote leave this image alone, whatever the confidence."""
    readings: dict[str, tuple[float, Annotated[float, Field(ge=0, le=1)]]]
    """The angle and the uncalibrated confidence, by detector."""

    @property
    def counts(self) -> bool:
        """Whether its votes are scored. One for a blank sheet's edge is neither right nor wrong."""
        return self.skew is not None or not self.doubted

    @field_validator("readings")
    @classmethod
    def _complete(cls, value: dict[str, object]) -> dict[str, object]:
        if missing := [name for name in DETECTORS if name not in value]:
            raise ValueError(f"the detector {missing[0]} has not voted")
        return value


class _Votes(BaseModel):
    version: Literal[1]
    records: list[Record]


def take_record(election: Election, skew: float | None) -> Record:
    readings = {name: election.reading(name) for name in DETECTORS}
    likeliest = readings[DETECTORS[0]].angle if skew is None else skew
    return Record(
        skew=skew,
        doubted=election.inspect(snapped(fold(likeliest))).doubt is not None,
        readings={name: (found.angle, found.strength) for name, found in readings.items()},
    )


def write_votes(records: Sequence[Record], path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(_Votes(version=1, records=list(records)).model_dump_json() + "\n")


def read_votes(path: Path) -> list[Record]:
    check_source(path)
    try:
        return _Votes.model_validate_json(path.read_bytes()).records
    except ValidationError as error:
        first = error.errors()[0]
        cause = ": ".join(filter(None, [".".join(map(str, first["loc"])), first["msg"]]))
        raise DeskewError(
            f"{path} is not a file of votes ({cause}); `deskew-vote evaluate` writes one"
        ) from None
