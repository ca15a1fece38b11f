"""What pip runs to build the wheel: make does the work, and names any system package that is missing."""

import os
import shutil
import subprocess
import sys
import sysconfig
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class MakeHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            sys.exit("qroof has no editable install: run `make python`, and put build/python on PYTHONPATH")
        make = shutil.which("gmake") or shutil.which("make")
        if not make:
            sys.exit("qroof needs GNU make: on Debian and Ubuntu, install make")
        build = os.environ.get("BUILD", "build")
        jobs = [] if "-j" in os.environ.get("MAKEFLAGS", "") else [f"-j{os.cpu_count() or 1}"]
        command = [make, *jobs, f"BUILD={build}", f"PYTHON={sys.executable}", "wheel-contents"]
        if subprocess.run(command, cwd=self.root, check=False).returncode != 0:
            sys.exit("qroof could not be built; the lines above say why")
        # The module keeps to the stable ABI of Python 3.10, so one wheel serves that and all later versions.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"cp310-abi3-{platform}")
        build_data["force_include"][f"{build}/python/qroof/_native.abi3.so"] = "qroof/_native.abi3.so"
        build_data["force_include"][f"{build}/python/THIRD-PARTY-NOTICES.txt"] = "qroof/THIRD-PARTY-NOTICES.txt"
        build_data["shared_scripts"][f"{build}/qroof"] = "qroof"
