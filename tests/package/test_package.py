"""Ringmark away from its checkout: from the Debian package, and through FetchContent."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from command import KEY, RINGMARK, ROOT, embed, ringmark, tool
from manual import blocks
from repository import commit_a_copy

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


def build_with_cmake(folder, finding, *options, source=BOTH_JOBS, kinds=("ringmark", "ringmark_static")):
    targets = "".join(
        f"add_executable({kind}_user {source})\ntarget_link_libraries({kind}_user ringmark::{kind})\n"
        for kind in kinds
    )
    (folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.19)\nproject(user C)\n{finding}\n{targets}"
    )
    tool("cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja", *options)
    tool("cmake", "--build", folder / "build")
    return [folder / "build" / f"{kind}_user" for kind in kinds]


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


@pytest.mark.parametrize(
    "name, function",
    [
        ("libringmark", b"rmk_mul"),
        ("libringmark-image", b"rmk_embed_files"),
        ("libringmark-seal", b"rmk_seal_eval"),
    ],
)
def test_the_libraries_show_only_their_own(prefix, name, function):
    folder = library_in(prefix).parent
    for symbols in (
        tool("nm", "-D", "--defined-only", "-j", folder / f"{name}.so.1"),
        tool("nm", "-g", "--defined-only", "-j", folder / f"{name}.a"),
    ):
        assert function in symbols and all(symbol.startswith(b"rmk_") for symbol in symbols.split())


def test_the_first_library_links_no_codec(prefix):
    assert not re.search(b"jpeg|png|webp|tiff|sndfile", tool("readelf", "-d", library_in(prefix)))


def example_in(page, prefix, package, folder):
    """Builds a page's program with pkg-config, and gives the options that run it."""
    (folder / "example.c").write_text(blocks(page, "c")[0])
    libraries = library_in(prefix).parent
    flags = tool("env", f"PKG_CONFIG_PATH={libraries}/pkgconfig", "pkg-config", "--cflags", "--libs", package)
    strict = ("-std=c11", "-Wall", "-Wextra", "-Werror")
    tool("cc", *strict, folder / "example.c", *flags.decode().split(), "-o", folder / "example")
    return {"launcher": (folder / "example",), "env": {"LD_LIBRARY_PATH": str(libraries)}}


def test_the_readme_example(prefix, tmp_path):
    assert ringmark(**example_in("README.md", prefix, "ringmark", tmp_path)).stdout == "12 15 2 9\n"


def test_the_manuals_program_marks_a_jpeg_as_the_command_does(prefix, tmp_path):
    photo, program = (
        ROOT / "data/photos/hills.jpg",
        example_in("docs/c-api.md", prefix, "ringmark-image", tmp_path),
    )
    with photo.open("rb") as source, (tmp_path / "ours.jpg").open("wb") as target:
        subprocess.run(
            [*program["launcher"], KEY, "ada-0001"],
            stdin=source,
            stdout=target,
            env=os.environ | program["env"],
            check=True,
        )
    embed(photo, tmp_path / "theirs.jpg", "--text", "ada-0001")
    assert (tmp_path / "ours.jpg").read_bytes() == (tmp_path / "theirs.jpg").read_bytes()


def test_each_header_stands_alone_in_cpp(prefix):
    for header in (prefix / "include/ringmark").iterdir():
        tool("c++", "-fsyntax-only", "-Wall", "-Werror", "-x", "c++", header, "-I", prefix / "include")


def test_find_package_gives_the_image_library(prefix, tmp_path):
    example_in("docs/c-api.md", prefix, "ringmark-image", tmp_path)
    kinds = ("ringmark_image", "ringmark_image_static")
    finding, path = "find_package(ringmark 1 REQUIRED)", f"-DCMAKE_PREFIX_PATH={prefix}"
    for program in build_with_cmake(tmp_path, finding, path, source="example.c", kinds=kinds):
        assert "not a JPEG" in ringmark(KEY, "x", launcher=(program,), input=b"text", status=1).stderr


def test_a_half_installed_mpi_does_not_stop_the_build(tmp_path):
    wrapper = tmp_path / "mpicc"
    wrapper.write_text(
        f"#!/bin/sh\ncase $1 in *showme:compile) echo -I{tmp_path}/gone ;; *showme:link) echo -lmpi ;; *) exit 1 ;; esac\n"
    )
    wrapper.chmod(0o755)
    tool("cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Ninja", f"-DMPI_C_COMPILER={wrapper}")
    targets = tool("ninja", "-C", tmp_path / "build", "-t", "targets", "all")
    assert b"\nringmark: " in targets and b"\nringmark-mpi: " not in targets


def test_find_package(prefix, tmp_path):
    for program in build_with_cmake(
        tmp_path, "find_package(ringmark 1 REQUIRED)", f"-DCMAKE_PREFIX_PATH={prefix}"
    ):
        assert_does_both_jobs(program)


def test_fetch_content(tmp_path):
    repository = commit_a_copy(tmp_path / "repository")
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
