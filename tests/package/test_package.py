"""Ringmark away from its checkout: from the Debian package, and through FetchContent."""

import re
import shutil
from pathlib import Path

import pytest
from command import RINGMARK, ROOT, ringmark, tool

BOTH_JOBS = Path(__file__).with_name("both_jobs.c")


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    tool("cpack", "--config", Path(RINGMARK).with_name("CPackConfig.cmake"), "-B", folder)
    return next(folder.glob("ringmark_*.deb"))


@pytest.fixture(scope="module")
def prefix(package):
    """The package's files, unpacked beside it so that the test changes nothing on the system."""
    tool("dpkg-deb", "--extract", package, package.parent / "root")
    return package.parent / "root" / "usr"


def library_in(prefix):
    return next(prefix.rglob("libringmark.so.1"))


def assert_does_both_jobs(program):
    done = ringmark(launcher=(program,))
    assert (done.stdout, done.stderr) == ("-7 24 mine\n", "")


def build_with_cmake(folder, finding, *options):
    targets = "".join(
        f"add_executable({kind}_user {BOTH_JOBS})\ntarget_link_libraries({kind}_user ringmark::{kind})\n"
        for kind in ("ringmark", "ringmark_static")
    )
    (folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.19)\nproject(user C)\n{finding}\n{targets}"
    )
    tool("cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja", *options)
    tool("cmake", "--build", folder / "build")
    return folder / "build" / "ringmark_user", folder / "build" / "ringmark_static_user"


def test_the_package_names_what_it_needs(package):
    depends = tool("dpkg-deb", "--field", package, "Depends").decode()
    assert all(name in depends for name in ("opencl-icd", "libclfft", "libsodium", "libjpeg", "libsndfile"))
    assert not re.search("mpi|flint|fftw|ntl", depends)


def test_the_installed_command_does_both_jobs(prefix, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    installed = {"launcher": (prefix / "bin" / "ringmark",), "cwd": tmp_path}
    assert (
        ringmark("mul", "data/polynomials/a.txt", "data/polynomials/b.txt", "--mod", 17, **installed).stdout
        == "12 15 2 9\n9 5 6 7\n"
    )
    ringmark("keygen", "-o", "key", **installed)
    ringmark("embed", "data/photos", "-o", "marked", "--key", "key", "--text", "deb", **installed)
    assert ringmark("detect", "marked", "--key", "key", **installed).stdout.count('"deb"') == 4


def test_the_libraries_show_only_their_own_and_link_no_codec(prefix):
    shared = library_in(prefix)
    for symbols in (
        tool("nm", "-D", "--defined-only", "-j", shared),
        tool("nm", "-g", "--defined-only", "-j", shared.with_name("libringmark.a")),
    ):
        assert b"rmk_mul" in symbols and all(name.startswith(b"rmk_") for name in symbols.split())
    assert not re.search(b"jpeg|png|webp|tiff|sndfile", tool("readelf", "-d", shared))


def test_the_readme_example_builds_with_pkg_config(prefix, tmp_path):
    (tmp_path / "example.c").write_text(
        re.search(r"```c\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    )
    folder = library_in(prefix).parent
    flags = (
        tool("env", f"PKG_CONFIG_PATH={folder}/pkgconfig", "pkg-config", "--cflags", "--libs", "ringmark")
        .decode()
        .split()
    )
    tool(
        "cc",
        "-std=c11",
        "-Wall",
        "-Wextra",
        "-Werror",
        tmp_path / "example.c",
        *flags,
        "-o",
        tmp_path / "example",
    )
    assert (
        ringmark(launcher=(tmp_path / "example",), env={"LD_LIBRARY_PATH": str(folder)}).stdout
        == "12 15 2 9\n"
    )
    tool(
        "c++",
        "-fsyntax-only",
        "-Wall",
        "-Werror",
        "-x",
        "c++",
        prefix / "include/ringmark/ringmark.h",
        "-I",
        prefix / "include",
    )


def test_find_package(prefix, tmp_path):
    for program in build_with_cmake(
        tmp_path, "find_package(ringmark 1 REQUIRED)", f"-DCMAKE_PREFIX_PATH={prefix}"
    ):
        assert_does_both_jobs(program)


def test_fetch_content(tmp_path):
    repository = tmp_path / "repository"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns("build*", ".*"))
    for words in (
        ("init",),
        ("add", "."),
        ("-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "test"),
        ("tag", "test"),
    ):
        tool("git", "-C", repository, *words)
    finding = f"include(FetchContent)\nFetchContent_Declare(ringmark GIT_REPOSITORY file://{repository} GIT_TAG test)\nFetchContent_MakeAvailable(ringmark)"
    for program in build_with_cmake(tmp_path, finding):
        assert_does_both_jobs(program)


def test_the_man_page_and_completion(prefix):
    page = (prefix / "share/man/man1/ringmark.1").read_text()
    assert ".SH EMBED" in page and r"\-\-manifest" in page

    def complete(*words):
        script = 'source "$1"; shift; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _ringmark "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"'
        return (
            tool(
                "bash",
                "-c",
                script,
                "bash",
                prefix / "share/bash-completion/completions/ringmark",
                prefix / "bin/ringmark",
                *words,
            )
            .decode()
            .split()
        )

    assert complete("de") == ["detect", "devices"]
    assert complete("embed", "--man") == ["--manifest"]
    assert complete("mul", "--params", "tf") == ["tfhe", "tfhe-64"]
