"""The figures that `deskew-vote tune` measures, and the JSON file that holds them."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from ocrmypdf_deskew_vote.errors import DeskewError


class Profile(BaseModel):
    version: Literal[1]

    def min_confidence_for(self, policy: str) -> float:
        return 0.5


def load_profile(path: Path | None) -> Profile:
    if path is None:
        return Profile(version=1)
    try:
        return Profile.model_validate_json(path.read_bytes())
    except (OSError, ValidationError) as error:
        raise DeskewError(f"{path}: not a profile: {error}") from None
