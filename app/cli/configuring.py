"""Reads the settings for a command."""

import os
from pathlib import Path

from pydantic import ValidationError

from app.errors import CascadenceError
from app.logs import configure_logging
from app.settings import PREFIX, Settings


def load_settings(data_dir: Path | None = None) -> Settings:
    if data_dir is not None:
        # Through the environment, where the processes that we start will read it too.
        os.environ[f"{PREFIX}DATA_DIR"] = str(data_dir)
    try:
        settings = Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ")
        name = f"{PREFIX}{str(fault['loc'][0]).upper()}: " if fault["loc"] else ""
        raise CascadenceError(f"{name}{reason}.") from None
    configure_logging(settings.log_level, settings.log_format)
    return settings
