"""The one model of all settings, for the API, the plugin, the command line and the daemon."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from ocrmypdf_deskew_vote.model.answers import parse_rotation, parse_skew
from ocrmypdf_deskew_vote.model.names import DEFAULT_POLICY, DETECTORS, POLICIES
from ocrmypdf_deskew_vote.model.profile import load_profile

OCR_PREFIX = "deskew_vote_"
Canvas = Literal["fit", "keep", "expand", "sheet"]
SecondReader = Literal["auto", "doubt", "always", "off"]


class Settings(BaseModel):
    """How to detect skew and orientation, and what to do. A bad value raises `ValueError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    policy: str = Field(
        default=DEFAULT_POLICY, description=f"how votes become a verdict: {', '.join(POLICIES)}"
    )
    detectors: tuple[str, ...] | None = Field(
        default=None,
        description=f"who votes, separated by commas: {', '.join(DETECTORS)} "
        "(default: the policy's own choice)",
    )
    max_angle: float = Field(
        default=45.0, gt=0, le=90, description="leave a page with a larger skew alone"
    )
    min_angle: float = Field(
        default=0.1, ge=0, description="count a page with a smaller skew as straight"
    )
    min_confidence: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="leave a page alone below this confidence, 0 to 1 (default: calibrated)",
    )
    canvas: Canvas = Field(
        default="fit",
        description="fit keeps the page size and shifts or shrinks as far as the content needs; "
        "expand grows the page; keep only turns, and may cut corners off; "
        "sheet crops to the sheet where it lies on a dark or grey bed, else as fit",
    )
    angle: tuple[str, ...] = Field(
        default=(),
        description="a known skew, counter-clockwise, in place of the vote, such as 2,5-7:-1.5; "
        "repeatable",
    )
    profile: Path | None = Field(
        default=None, description="use the calibration that `deskew-vote tune` wrote to this file"
    )
    report: Path | None = Field(
        default=None, description="write what was done to each page to this JSON file"
    )
    orient: bool = Field(
        default=False, description="turn sideways and upside-down scans upright, by vote"
    )
    rotation: tuple[str, ...] = Field(
        default=(),
        description="a known clockwise turn that makes the page upright, 0, 90, 180 or 270, "
        "in place of the vote, such as 2,5-7:180; repeatable",
    )
    enhance: bool = Field(default=True, description="clean and resize the picture that OCR reads")
    second_reader: SecondReader = Field(
        default="auto",
        description="when RapidOCR reads too: on doubt, always or off; "
        "auto is doubt if it is installed",
    )

    @property
    def threshold(self) -> float:
        """The confidence that a verdict needs: `min_confidence`, or else the profile's."""
        if self.min_confidence is not None:
            return self.min_confidence
        return load_profile(self.profile).min_confidence_for(self.policy)

    def as_ocr_options(self) -> dict[str, Any]:
        """Return the same settings as keyword arguments of `ocrmypdf.ocr`."""
        chosen = self.model_dump(mode="json", exclude_defaults=True)
        return {OCR_PREFIX + name: value for name, value in chosen.items()}

    @field_validator("policy", "canvas", "second_reader", mode="before")
    @classmethod
    def _any_case(cls, value: object) -> object:
        return _name(value) if isinstance(value, str) else value

    @field_validator("second_reader", mode="before")
    @classmethod
    def _as_a_switch(cls, value: object) -> object:
        return ("doubt" if value else "off") if isinstance(value, bool) else value

    @field_validator("policy")
    @classmethod
    def _known_policy(cls, value: str) -> str:
        return _known(value, POLICIES, "policy")

    @field_validator("detectors", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        return value.replace(",", " ").split() if isinstance(value, str) else value

    @field_validator("detectors")
    @classmethod
    def _known_detectors(cls, value: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if value is None:
            return None
        if not value:
            raise ValueError(f"name at least one of {', '.join(DETECTORS)}")
        return tuple(dict.fromkeys(_known(_name(name), DETECTORS, "detector") for name in value))

    @field_validator("angle", "rotation", mode="before")
    @classmethod
    def _as_texts(cls, value: object, info: ValidationInfo) -> tuple[str, ...]:
        if isinstance(value, dict):
            value = [f"{pages}:{degrees}" for pages, degrees in value.items()]
        texts = tuple(map(str, value if isinstance(value, list | tuple) else [value]))
        parse = parse_skew if info.field_name == "angle" else parse_rotation
        for text in texts:
            parse(text)
        return texts

    @field_validator("profile")
    @classmethod
    def _loads(cls, value: Path | None) -> Path | None:
        if value is not None:
            load_profile(value)
        return value

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_angle > self.max_angle:
            raise ValueError(
                f"the minimum angle ({self.min_angle:g}) is above the maximum ({self.max_angle:g})"
            )
        return self


def _name(text: str) -> str:
    return text.strip().lower().replace("_", "-")


def _known(name: str, names: Sequence[str], kind: str) -> str:
    if name not in names:
        raise ValueError(f"there is no {kind} {name!r}; choose from {', '.join(names)}")
    return name
