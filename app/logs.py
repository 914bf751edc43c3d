"""One log format for every process of the service."""

import logging


def configure_logging(level: str) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    for name in ("app", "workers", "uvicorn.access"):
        logging.getLogger(name).setLevel(level.upper())
