#!/usr/bin/env python
"""The command of an executor's pod. Spark describes the executor in the pod's environment.

PySpark's package has the classes for Kubernetes, but not the script that starts them.
"""

import os
from importlib.resources import files

_BACKEND = "org.apache.spark.scheduler.cluster.k8s.KubernetesExecutorBackend"
_JAVA_OPTION = "SPARK_JAVA_OPT_"
_ARGUMENTS = {
    "--app-id": "SPARK_APPLICATION_ID",
    "--cores": "SPARK_EXECUTOR_CORES",
    "--driver-url": "SPARK_DRIVER_URL",
    "--executor-id": "SPARK_EXECUTOR_ID",
    "--hostname": "SPARK_EXECUTOR_POD_IP",
    "--podName": "SPARK_EXECUTOR_POD_NAME",
    "--resourceProfileId": "SPARK_RESOURCE_PROFILE_ID",
}


def main() -> None:
    numbered = [name for name in os.environ if name.startswith(_JAVA_OPTION)]
    numbered.sort(key=lambda name: int(name.removeprefix(_JAVA_OPTION)))
    command = ["java", *(os.environ[name] for name in numbered)]
    command += [f"-Xmx{os.environ['SPARK_EXECUTOR_MEMORY']}", "-cp", f"{files('pyspark')}/jars/*"]
    command.append(_BACKEND)
    for flag, name in _ARGUMENTS.items():
        command += [flag, os.environ[name]]
    os.execvp("java", command)


if __name__ == "__main__":
    main()
