"""Reading a study file."""

import tomllib
from pathlib import Path

from midgrey.study.model import Study

STUDY_FILE = "study.toml"


def load_study(path: Path) -> Study:
    """Read a study from its folder or its file."""
    file = (path / STUDY_FILE if path.is_dir() else path).absolute()
    study = Study.model_validate(tomllib.loads(file.read_text("utf-8")))
    study._path = file
    return study
