"""pip install, into fresh environments away from the checkout. ./run wheel has made the wheel."""

import re
import shutil
import sys
from pathlib import Path

import pytest
from command import ROOT, ringmark, tool
from manual import python_program
from repository import commit_a_copy

PRODUCT = "import ringmark; print(ringmark.mul([1, 2, 3, 4], [5, 6, 7, 8], mod=17))"
RUNTIMES = {
    "libc",
    "libdl",
    "libm",
    "libpthread",
    "librt",
    "libgcc_s",
    "libstdc++",
    "libz",
}  # as manylinux promises


def install(folder, *requirements):
    tool(sys.executable, "-m", "venv", folder / "venv")
    tool(folder / "venv/bin/pip", "install", "--disable-pip-version-check", *requirements)
    return folder / "venv/bin"


def run(program, *words, **options):
    return ringmark(*words, launcher=(program,), **options)


@pytest.fixture(scope="module", autouse=True)
def without_the_build_tree():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


@pytest.fixture(scope="module")
def wheel():
    (path,) = (ROOT / "build/dist").glob("ringmark-*-abi3-manylinux*.whl")
    return path


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory, wheel):
    return install(tmp_path_factory.mktemp("wheel"), wheel, "pillow")


@pytest.fixture(scope="module")
def from_git(tmp_path_factory):
    folder = tmp_path_factory.mktemp("git")
    return install(folder, f"git+file://{commit_a_copy(folder / 'repository')}", "pillow")


@pytest.fixture
def work(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    return tmp_path


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
@pytest.mark.parametrize("origin", ["from_wheel", "from_git"])
def test_the_manuals_examples(origin, page, work, request):
    program, lines = python_program(page)
    done = run(request.getfixturevalue(origin) / "python", "-W", "error", "-c", program, cwd=work)
    assert lines and done.stdout.splitlines() == lines and done.stderr == ""


@pytest.mark.parametrize("origin", ["from_wheel", "from_git"])
def test_the_command_is_on_the_path(origin, work, request):
    command = request.getfixturevalue(origin) / "ringmark"
    assert run(
        command, "mul", "a.txt", "b.txt", "--mod", 17, cwd=work / "data/polynomials"
    ).stdout.startswith("12 15 2 9\n")
    run(command, "keygen", "-o", "key", cwd=work)
    run(command, "embed", "data/photos", "-o", "marked", "--key", "key", "--text", "pip", cwd=work)
    assert run(command, "detect", "marked", "--key", "key", cwd=work).stdout.count('"pip"') == 4


def test_the_wheel_needs_only_the_c_and_cpp_runtimes(from_wheel):
    (package,) = from_wheel.parent.glob("lib/*/site-packages/ringmark")
    for binary in ("_native.abi3.so", "ringmark"):
        paths = map(Path, re.findall(r"=> (.*?)(?: \(|$)", tool("ldd", package / binary).decode(), re.M))
        outside = {path.name.split(".")[0] for path in paths if package.parent not in path.resolve().parents}
        assert "libc" in outside and outside <= RUNTIMES


def test_without_a_driver_the_error_names_the_extra_and_that_works(wheel, work):
    (work / "no-drivers").mkdir()
    bare = {"env": {"OPENCL_VENDOR_PATH": str(work / "no-drivers"), "OCL_ICD_VENDORS": ""}, "cwd": work}
    programs = install(work, wheel, "pillow")
    assert "pip install 'ringmark[cpu]'" in run(programs / "python", "-c", PRODUCT, status=1, **bare).stderr
    install(work, f"{wheel}[cpu]")
    assert "Intel" in run(programs / "ringmark", "devices", **bare).stdout
    program, lines = python_program("README.md")
    assert run(programs / "python", "-c", program, **bare).stdout.splitlines() == lines
