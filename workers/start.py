"""What a process does before it takes work."""

import threading

from app.logs import configure_logging
from app.settings import Settings
from app.warm_up import warm_up


def prepare_process(settings: Settings) -> None:
    configure_logging(settings.log_level)
    if settings.warm_up:
        # The command has compiled the kernels. Work need not wait for all to load.
        threading.Thread(target=warm_up, name="warm-up", daemon=True).start()
