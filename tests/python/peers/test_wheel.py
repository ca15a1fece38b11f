"""The installed wheel needs nothing of the system but its C library and zlib."""

import importlib.metadata
import pathlib
import re
import subprocess
import sysconfig

import qroof

FILES = [pathlib.Path(file.locate()).resolve() for file in importlib.metadata.files("qroof")]


def is_binary(path):
    return path.is_file() and path.read_bytes()[:4] == b"\x7fELF"


def test_it_holds_its_libraries():
    ours = [path for path in FILES if path.name in ("qroof", "_native.abi3.so") and is_binary(path)]
    assert len(ours) == 2
    for binary in ours:
        needed = re.findall(r"(\S+) => (\S+)", subprocess.check_output(["ldd", binary], text=True))
        outside = {name.split(".")[0] for name, path in needed if pathlib.Path(path).resolve() not in FILES}
        assert len(needed) > len(outside) and outside <= {"libc", "libm", "libdl", "libpthread", "libz", "libgcc_s"}


def test_it_holds_their_notices():
    notices = (pathlib.Path(qroof.__file__).parent / "THIRD-PARTY-NOTICES.txt").read_text()
    assert all(name in notices for name in ("Lua.org", "OpenBLAS", "argparse", "gfortran", "libedit"))
    assert "No notice was found" not in notices


def test_the_command_verifies_a_result_from_python(tmp_path):
    rho = qroof.states.random((2, 2, 2), rank=2)
    qroof.save(tmp_path / "rho.npy", rho)
    qroof.save(tmp_path / "result.json", qroof.measures.linear_entropy(rho, cut=[2]))
    command = pathlib.Path(sysconfig.get_path("scripts")) / "qroof"
    subprocess.run([command, "verify", "result.json", "rho.npy"], cwd=tmp_path, check=True)
