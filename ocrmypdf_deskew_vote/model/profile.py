"""The figures that `deskew-vote tune` measures, and the JSON file that holds them."""

import json
import math
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.model.names import DETECTORS, POLICIES

VERSION = 1
LARGEST_FILE = 1_000_000
"""The most bytes that are read. A profile has about 2,000, so a larger file is something else."""
SURE_STRENGTH = 0.999
"""The cap on a strength, mirrored near 0, since the log-odds of 0 and 1 are infinite."""

_STRICT = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def log_odds(strength: float) -> float:
    held = min(max(strength, 1 - SURE_STRENGTH), SURE_STRENGTH)
    return math.log(held / (1 - held))


class Calibration(BaseModel):
    """A logistic curve from one detector's own confidence to its chance of being right."""

    model_config = _STRICT

    slope: float = Field(ge=0)
    offset: float

    def chance(self, strength: float) -> float:
        if strength <= 0:
            return 0.0
        return (1 + math.tanh((self.slope * log_odds(strength) + self.offset) / 2)) / 2


class PolicyTuning(BaseModel):
    model_config = _STRICT

    min_confidence: float = Field(ge=0, le=1)
    exponents: dict[str, Annotated[float, Field(gt=0)]] = {}
    """The power to which each detector's confidence is raised; 1 for one that is not listed."""

    @field_validator("exponents")
    @classmethod
    def _known(cls, value: dict[str, float]) -> dict[str, float]:
        _check_names(list(value), DETECTORS)
        return value


class Profile(BaseModel):
    """The tuned calibrations and policies. What a user's leaves out comes from the shipped one."""

    model_config = _STRICT

    version: Literal[1]
    cases: int = Field(default=0, ge=0)
    """How many images it was tuned on."""
    detectors: dict[str, Calibration] = {}
    policies: dict[str, PolicyTuning] = {}

    def confidence(self, detector: str, strength: float) -> float:
        """A detector's chance of being right. One never calibrated is taken at its word."""
        calibration = self.detectors.get(detector) or _shipped().detectors.get(detector)
        return calibration.chance(strength) if calibration else strength

    def exponent(self, policy: str, detector: str) -> float:
        return self._tuning(policy).exponents.get(detector, 1.0)

    def min_confidence_for(self, policy: str) -> float:
        return self._tuning(policy).min_confidence

    def _tuning(self, policy: str) -> PolicyTuning:
        return self.policies.get(policy) or _shipped().policies[policy]

    @field_validator("detectors", "policies")
    @classmethod
    def _known(cls, value: dict[str, object], info: ValidationInfo) -> dict[str, object]:
        _check_names(list(value), DETECTORS if info.field_name == "detectors" else POLICIES)
        return value


def load_profile(path: Path | None) -> Profile:
    """Read a profile, afresh each time. None stands for the shipped one."""
    if path is None:
        return _shipped()
    try:
        with open(path, "rb") as file:
            data = file.read(LARGEST_FILE)
    except OSError as error:
        raise DeskewError(f"cannot read the profile {path}: {error.strerror}") from None
    try:
        return _parse(data)
    except ValueError as error:
        raise DeskewError(
            f"{path} is not a usable profile: {error}; `deskew-vote tune` writes one"
        ) from None


@cache
def _shipped() -> Profile:
    return _parse(resources.files(__package__).joinpath("default_profile.json").read_bytes())


def _parse(data: bytes) -> Profile:
    try:
        content = json.loads(data)  # Given bytes, it knows UTF-16 and byte order marks.
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not JSON ({error})") from None
    if not isinstance(content, dict) or "version" not in content:
        raise ValueError("it has no version")
    if content["version"] != VERSION:
        raise ValueError(f"it has version {content['version']!r}, and this release reads {VERSION}")
    try:
        return Profile.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ")
        raise ValueError(f"{'.'.join(map(str, first['loc']))}: {cause}") from None


def _check_names(names: list[str], known: tuple[str, ...]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise ValueError(f"{unknown[0]!r} is none of {', '.join(known)}")
