"""Bringing the database's tables up to date, and checking that they are."""

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select

from app.errors import CascadenceError
from app.store.database import Database

_MIGRATION_LOCK = 0xCA5CADE


def migrate(database: Database) -> None:
    """Apply what is missing, all or nothing. Several processes may do so at once."""
    with database.write() as connection:
        if database.is_postgres:
            connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        if _is_behind(connection):
            config = _config()
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def require_current(database: Database) -> None:
    with database.read() as connection:
        if _is_behind(connection):
            raise CascadenceError("The database is not up to date; run `cascadence migrate`.")


def _is_behind(connection: Connection) -> bool:
    scripts = ScriptDirectory.from_config(_config())
    applied = MigrationContext.configure(connection).get_current_revision()
    if applied and applied not in {script.revision for script in scripts.walk_revisions()}:
        raise CascadenceError(
            f"The database is at revision {applied}, from a later Cascadence; upgrade this one."
        )
    return applied != scripts.get_current_head()


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", "migrations:.")
    return config
