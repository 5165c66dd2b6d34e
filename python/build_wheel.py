"""Builds the wheel of the package, with the program in it.

pip calls this as a build backend (PEP 517). The release script runs it:

    build_wheel.py FOLDER VERSION OS/ARCH PROGRAM LICENCES
"""

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent

# The program is linked statically, so it runs with any C library. Go 1.26 needs macOS 12.
PLATFORMS = {
    "linux/amd64": ["manylinux2014_x86_64", "musllinux_1_1_x86_64"],
    "linux/arm64": ["manylinux2014_aarch64", "musllinux_1_1_aarch64"],
    "darwin/amd64": ["macosx_12_0_x86_64"],
    "darwin/arm64": ["macosx_12_0_arm64"],
    "windows/amd64": ["win_amd64"],
    "windows/arm64": ["win_arm64"],
}

METADATA = """Metadata-Version: 2.1
Name: wearbode
Version: {version}
Summary: Thermal-cycling damage and life of power semiconductors, and control that wears them less
Requires-Python: >=3.10
"""


def python_version(version: str) -> str:
    """Return a release's name, such as v1.2.0 or what git describes, in the form of PEP 440."""
    found = re.fullmatch(r"v?(\d+(?:\.\d+)+)?(?:-?(rc\d+))?(.*)", version)
    assert found
    local = ".".join(re.findall(r"[A-Za-z0-9]+", found[3])).lower()
    return (found[1] or "0") + (found[2] or "") + ("+" + local if local else "")


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


def write_wheel(folder: Path, version: str, platforms: list[str], program: Path | None, licences: Path | None) -> str:
    """Write the wheel into a folder, and return its name."""
    version = python_version(version)
    info = f"wearbode-{version}.dist-info"
    files = {f"wearbode/{path.name}": path.read_bytes()
             for path in sorted((HERE / "wearbode").iterdir()) if path.suffix in (".py", ".typed")}
    if program:
        files[f"wearbode/bin/{program.name}"] = program.read_bytes()
        files[f"{info}/entry_points.txt"] = b"[console_scripts]\nwearbode = wearbode.__main__:main\n"
    if licences:
        files[f"{info}/licenses/{licences.name}"] = licences.read_bytes()
    files[f"{info}/METADATA"] = METADATA.format(version=version).encode()
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: wearbode\nRoot-Is-Purelib: false\n"
                              + "".join(f"Tag: py3-none-{platform}\n" for platform in platforms)).encode()
    record = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    name = f"wearbode-{version}-py3-none-{'.'.join(platforms)}.whl"
    with zipfile.ZipFile(folder / name, "w") as wheel:
        for path, data in files.items():
            member = zipfile.ZipInfo(path)
            member.create_system = 3  # Unix, whose modes follow
            member.external_attr = (0o100755 if "/bin/" in path else 0o100644) << 16
            wheel.writestr(member, data, zipfile.ZIP_DEFLATED)
    return name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """Build the wheel for this machine. It holds the program if Go can build that, or if this is a release archive."""
    folder, root, go = Path(wheel_directory), HERE.parent, shutil.which("go")
    with tempfile.TemporaryDirectory() as scratch:
        if go and (root / "go.mod").is_file():
            environment = {name: value for name, value in os.environ.items() if name not in ("GOOS", "GOARCH")}
            subprocess.run([go, "build", "-trimpath", "-buildvcs=false", "-o", scratch, "./cmd/wearbode"],
                           cwd=root, env=environment | {"CGO_ENABLED": "0"}, check=True)
        found = shutil.which("wearbode", path=os.pathsep.join([scratch, str(root)]))
        if not found:
            return write_wheel(folder, "0.0", ["any"], None, None)
        version = subprocess.run([found, "--version"], capture_output=True, text=True, check=True).stdout.split()[-1]
        return write_wheel(folder, version, [re.sub(r"[-.]", "_", sysconfig.get_platform())], Path(found), None)


if __name__ == "__main__":
    print(write_wheel(Path(sys.argv[1]), sys.argv[2], PLATFORMS[sys.argv[3]], Path(sys.argv[4]), Path(sys.argv[5])))
