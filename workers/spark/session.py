"""This process's Spark session: started on first use, kept warm, and replaced when it breaks."""

import logging
import os
import re
import shutil
import socket
import sys
import time
import traceback
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from itertools import chain, repeat
from pathlib import Path
from typing import Any, TypeVar

from app.errors import quoted
from app.kernel_cache import source_fingerprint
from app.settings import PREFIX, Settings
from app.store.errors import SparkError

_Value = TypeVar("_Value")
Progress = Callable[[float], None]
"""Hears the share done, and raises to stop the work."""

_POLL_SECONDS = 0.25
_CONNECT_SECONDS = 5
_CANCEL_SECONDS = 10
_ON_THIS_MACHINE = re.compile(r"local\b.*|spark://(127\.0\.0\.1|localhost):\d+")
_SAME_PYTHON = (
    "install this version of Cascadence, with its `spark` extra, on every executor, and name its "
    "Python in PYSPARK_PYTHON"
)
_DEFAULTS = {
    "spark.app.name": "cascadence",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.log.level": "ERROR",
    "spark.driver.maxResultSize": "0",
    # Tasks read the storage, so no executor is nearer to their data than another.
    "spark.locality.wait": "0",
    "spark.shuffle.reduceLocality.enabled": "false",
    # What travels is mostly floats, which do not shrink.
    "spark.broadcast.compress": "false",
    # The JVMs only pass bytes on, so they are tuned to start quickly and to stay small.
    "spark.driver.defaultJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    "spark.executor.defaultJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
}

logger = logging.getLogger(__name__)


class Session:
    """Serves one job at a time."""

    def __init__(self, settings: Settings) -> None:
        self.master = settings.spark_master or "local[*]"
        self.start_seconds = 0.0
        self.context: Any = None
        self._settings = settings
        # Spark's calls block, so they get a thread, and the job's own stays free to be cancelled.
        self._calls = ThreadPoolExecutor(1, "spark")

    @property
    def cores(self) -> int:
        """Of the executors that are there now."""
        scala = self.context._jsc.sc()
        profile = scala.resourceProfileManager().defaultResourceProfile()
        return int(scala.maxNumConcurrentTasks(profile))

    def open(self, check: Callable[[], None]) -> None:
        """Have executors ready. `check` raises to give up."""
        with suppress(Exception):
            if not self.context._jsc.sc().isStopped() and self.cores:
                return
        self.close()
        started = time.monotonic()
        _require_spark()
        _require_master(self.master)
        try:
            self._start(started, check)
            with explained_failures():
                probe = self.context.parallelize([0], 1).map(_code_version)
                theirs = self.collect(probe, lambda _: check(), started)
            if theirs != [_code_version(0)]:
                raise SparkError(f"Spark's executors run other code; {_SAME_PYTHON}.")
        except BaseException:
            self.close()
            raise
        self.start_seconds = time.monotonic() - started

    def collect(self, rdd: Any, on_progress: Progress, since: float | None = None) -> list[Any]:
        """`since` is when the wait for an executor began, if earlier than now."""
        group, context = uuid.uuid4().hex, self.context

        def call() -> list[Any]:
            context.setJobGroup(group, "cascadence", interruptOnCancel=True)
            return list(rdd.collect())

        future, staffed = self._calls.submit(call), since or time.monotonic()
        try:
            # Asking takes time from executors on the same machine, so a long job is asked seldom.
            pauses = chain([_POLL_SECONDS] * 8, repeat(4 * _POLL_SECONDS))
            while not wait([future], next(pauses)).done:
                on_progress(self._share_done(group))
                staffed = time.monotonic() if self.cores else staffed
                if time.monotonic() - staffed > self._settings.spark_wait_seconds:
                    raise self._too_slow(
                        "gave no executor",
                        "check that it has live workers with free cores and memory (another "
                        "application takes them all unless it sets spark.cores.max)",
                    )
            return future.result()
        finally:
            self._cancel(future, group)

    def close(self) -> None:
        """End the JVM too, so that the next start owes nothing to this one."""
        if "pyspark" not in sys.modules:
            return
        from pyspark import SparkContext

        gateway, self.context = SparkContext._gateway, None
        if gateway is not None:
            gateway.proc.terminate()
            with suppress(Exception):
                gateway.proc.wait(_CANCEL_SECONDS)
            gateway.proc.kill()
            gateway.proc.wait()
            gateway.close()
        with suppress(Exception):
            SparkContext._active_spark_context._accumulatorServer.shutdown()
        SparkContext._gateway = SparkContext._jvm = SparkContext._active_spark_context = None

    def _start(self, started: float, check: Callable[[], None]) -> None:
        from pyspark import SparkConf, SparkContext

        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        conf = _DEFAULTS | {"spark.master": self.master}
        if _ON_THIS_MACHINE.fullmatch(self.master):
            conf["spark.driver.host"] = "127.0.0.1"
            os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        for name, value in self._settings.spark_conf.items():
            conf[name] = str(value).lower() if isinstance(value, bool) else str(value)
        spark_conf = SparkConf(loadDefaults=False).setAll(list(conf.items()))
        try:
            # The JVM first, so that there is one to end if the master never answers.
            SparkContext._ensure_initialized(conf=spark_conf)
            future = self._calls.submit(
                SparkContext, conf=spark_conf, gateway=SparkContext._gateway
            )
            while not wait([future], _POLL_SECONDS).done:
                check()
                late = time.monotonic() - started > self._settings.spark_wait_seconds
                if late and not self.master.startswith("local"):
                    raise self._too_slow("did not answer", f"check {PREFIX}SPARK_MASTER")
            self.context = future.result()
        except Exception as error:
            if not _is_from_spark(error):
                raise
            logger.error("Spark did not start: %s", error)
            raise SparkError(
                f"Spark did not start; check that Java is version 17 or later, and the settings "
                f"{PREFIX}SPARK_MASTER and {PREFIX}SPARK_CONF. The worker's log has more."
            ) from None

    def _share_done(self, group: str) -> float:
        tracker = self.context.statusTracker()
        jobs = filter(None, map(tracker.getJobInfo, tracker.getJobIdsForGroup(group)))
        stages = [info for job in jobs for at in job.stageIds if (info := tracker.getStageInfo(at))]
        done = sum(stage.numCompletedTasks for stage in stages)
        return float(done / max(1, sum(stage.numTasks for stage in stages)))

    def _cancel(self, future: Future[Any], group: str) -> None:
        # More than once, since the job may not have reached the scheduler yet.
        for _ in range(int(_CANCEL_SECONDS / _POLL_SECONDS)):
            if future.done():
                return
            with suppress(Exception):
                self.context.cancelJobGroup(group)
            wait([future], _POLL_SECONDS)
        self.close()

    def _too_slow(self, fault: str, way_out: str) -> SparkError:
        return SparkError(
            f"The Spark master {quoted(self.master)} {fault} within "
            f"{self._settings.spark_wait_seconds:g} s; {way_out}, or raise "
            f"{PREFIX}SPARK_WAIT_SECONDS."
        )


@contextmanager
def explained_failures() -> Iterator[None]:
    """Spark's own words go to the log alone: they may hold secrets."""
    try:
        yield
    except Exception as error:
        if not _is_from_spark(error):
            raise
        raise _explained(error) from None


def _explained(error: Exception) -> SparkError:
    text = "Spark's JVM is gone."
    with suppress(Exception):
        text = str(error)
    logger.error("Spark failed: %s", text)
    if re.search("No module named|Cannot run program|VERSION_MISMATCH", text):
        return SparkError(f"Spark's executors cannot run Cascadence; {_SAME_PYTHON}.")
    if "FileNotFoundError" in text:
        return SparkError(
            f"Spark's executors cannot find the graph; set {PREFIX}STORAGE_URL to S3, or to a "
            "directory that every executor has at the same path."
        )
    return SparkError(
        "Spark gave up on the job; check that the cluster is up, and that its executors have "
        "enough memory and can reach the storage. The worker's log has more."
    )


def _is_from_spark(error: Exception) -> bool:
    """Py4J lets a plain `ConnectionError` through once the JVM is gone."""
    frames = traceback.walk_tb(error.__traceback__) if isinstance(error, ConnectionError) else ()
    modules = [type(error).__module__, *(frame.f_globals["__name__"] for frame, _ in frames)]
    return any(module.startswith(("py4j", "pyspark")) for module in modules)


def _code_version(_: int) -> str:
    return source_fingerprint(Path(__file__).with_name("work.py"))


def _require_spark() -> None:
    if find_spec("pyspark") is None:
        raise SparkError(
            "PySpark is not installed on the worker; install Cascadence with its `spark` extra, "
            "or use the engine `local`."
        )
    home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=f"{home}/bin" if home else None):
        raise SparkError(
            f"Spark needs Java, and the worker has none {'in JAVA_HOME' if home else 'on its PATH'}"
            "; install Java 17 or later, or use the engine `local`."
        )


def _require_master(master: str) -> None:
    """Spark itself would try a standalone master for a minute, and then blame something else."""
    if not master.startswith("spark://"):
        return
    for address in master.removeprefix("spark://").split(","):
        host, _, port = address.rpartition(":")
        with suppress(OSError, ValueError, OverflowError):
            socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS).close()
            return
    raise SparkError(
        f"The Spark master {quoted(master)} cannot be reached; start it, or correct "
        f"{PREFIX}SPARK_MASTER (spark://HOST:PORT)."
    )
