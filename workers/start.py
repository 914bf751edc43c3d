"""What a process does before it takes work."""

import importlib
import threading

from app.logs import configure_logging
from app.settings import Settings
from app.warm_up import WARM_UP_MODULES


def prepare_process(settings: Settings) -> None:
    configure_logging(settings.log_level)
    if settings.warm_up:
        threading.Thread(target=_load_kernels, name="warm-up", daemon=True).start()


def _load_kernels() -> None:
    """The command has compiled them already. Work need not wait: it loads what it lacks."""
    for name in WARM_UP_MODULES:
        importlib.import_module(name).warm_up()
