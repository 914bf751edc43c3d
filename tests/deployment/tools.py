"""The programs that check the deployment and the SDKs. `make tools` installs most of them."""

import os
import shutil
import subprocess
import sysconfig

import pytest

from tests.support.service import ROOT

TOOLS = ROOT / "build" / "tools"


def lacking(name):
    reason = f"{name} is not installed; run `make tools`."
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def run_tool(name, *arguments, check=True, cwd=ROOT, **variables):
    folders = [TOOLS / "bin", TOOLS / "node_modules" / ".bin", sysconfig.get_path("scripts")]
    path = os.pathsep.join(map(str, [*folders, os.environ["PATH"]]))
    command = [shutil.which(name, path=path) or lacking(name), *map(str, arguments)]
    env = os.environ | {"PATH": path} | variables
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


def installed(path):
    """A file that `make tools` brings."""
    return TOOLS / path if (TOOLS / path).exists() else lacking(path)
