"""A private standalone Spark cluster on loopback, from the installed PySpark."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil

from tests.support.servers import MissingBinaryError, eventually, free_port
from tests.support.service import ROOT

# A busy machine may take long to start an executor.
PATIENT = {"spark_wait_seconds": 600}

_SMALL_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Dspark.master.rest.enabled=false"


def spark_home():
    if not (spec := find_spec("pyspark")) or not shutil.which("java"):
        raise MissingBinaryError("PySpark or Java is not installed.")
    return Path(spec.origin).parent


class Cluster:
    """A master and one-core workers. Executors inherit this process's environment."""

    def __init__(self, workers=2):
        self.url = f"spark://127.0.0.1:{free_port()}"
        self._worker_count, self._daemons = workers, []

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="cascadence-test-"))
        try:
            self._start("master.Master", "--port", self.url.rpartition(":")[2])
            self._await(0, "I have been elected leader")
            for number in range(1, self._worker_count + 1):
                room = ["--cores", "1", "--memory", "2g", "--work-dir", f"work-{number}"]
                self._start("worker.Worker", *room, self.url)
            for number in range(1, self._worker_count + 1):
                self._await(number, "Successfully registered with master")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)
        for daemon in self._daemons:
            daemon.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def processes(self):
        """The daemons and all that they have started."""
        daemons = [psutil.Process(daemon.pid) for daemon in self._daemons]
        return daemons + [child for each in daemons for child in each.children(recursive=True)]

    def executors(self):
        workers = (psutil.Process(daemon.pid) for daemon in self._daemons[1:])
        return [child for worker in workers for child in worker.children()]

    def _start(self, role, *arguments):
        environment = os.environ | {
            "SPARK_HOME": str(spark_home()),
            "SPARK_LOCAL_IP": "127.0.0.1",
            "SPARK_LOCAL_DIRS": str(self.folder),
            "SPARK_DAEMON_MEMORY": "200m",
            "SPARK_DAEMON_JAVA_OPTS": _SMALL_JVM,
            "PYSPARK_PYTHON": sys.executable,
            "PYTHONPATH": str(ROOT),
        }
        command = [spark_home() / "bin/spark-class", f"org.apache.spark.deploy.{role}"]
        command += ["--host", "127.0.0.1", "--webui-port", "0", *arguments]
        with (self.folder / f"{len(self._daemons)}.log").open("wb") as log:
            place = {"cwd": self.folder, "env": environment, "start_new_session": True}
            self._daemons.append(subprocess.Popen(command, stdout=log, stderr=log, **place))

    def _await(self, number, text):
        def printed():
            log = (self.folder / f"{number}.log").read_text()
            assert self._daemons[number].poll() is None, log
            return text in log

        eventually(printed, 300)
