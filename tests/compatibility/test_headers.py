"""Today's headers against each release's, and the guard on structs that grow. Clang lays the structs out."""

import re
import shutil
import subprocess

import pytest
from command import ROOT, tool

RELEASES = sorted(path.parent for path in (ROOT / "tests/compatibility").glob("*/ringmark"))


def headers_in(folder):
    return sorted((folder / "ringmark").glob("*.h"))


def text_of(folder):
    return re.sub(r"//.*", "", "".join(path.read_text() for path in headers_in(folder)))


def compile_against(folder, text, scratch, *options):
    includes = "".join(f"#include <ringmark/{path.name}>\n" for path in headers_in(folder))
    (scratch / "user.c").write_text(includes + text)
    return tool(
        "clang", "-std=c11", "-Werror", "-fsyntax-only", "-I", folder, *options, scratch / "user.c"
    ).decode()


def layouts(folder, scratch):
    """Each struct's size, and its fields as (offset, declaration)."""
    dump = compile_against(folder, "", scratch, "-Xclang", "-fdump-record-layouts-complete")
    return {
        name: (int(size), [(int(offset), field) for offset, field in re.findall(r"(\d+) \|   (\S.*)", body)])
        for name, body, size in re.findall(r"0 \| struct (rmk_\w+)\n(.*?)sizeof=(\d+)", dump, re.S)
    }


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_fields_stay_where_they_were_and_new_ones_lie_beyond(release, tmp_path):
    today, released = layouts(ROOT / "include", tmp_path), layouts(release, tmp_path)
    assert "rmk_plan_options" in released
    for name, (old_size, old_fields) in released.items():
        size, fields = today[name]
        assert fields[: len(old_fields)] == old_fields, name
        for offset, field in fields[len(old_fields) :]:
            assert offset >= old_size or field.endswith(" padding"), (name, field)
        may_grow = fields[0][1] == "size_t struct_size" or name in (
            "rmk_file_result",
            "rmk_find",
            "rmk_record",
        )
        assert may_grow or size == old_size, name


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_functions_keep_their_types_and_constants_their_values(release, tmp_path):
    text = text_of(release)
    prototypes = re.findall(r"^RMK_API [^;]*;", text, re.M)
    constants = re.findall(r"^  (RMK_\w+) = (\d+),", text, re.M)
    assert len(prototypes) > 30 and len(constants) > 30
    checks = [f'_Static_assert({name} == {value}, "{name}");' for name, value in constants]
    compile_against(ROOT / "include", "\n".join(prototypes + checks), tmp_path)


def growing_structs():
    return re.findall(r"struct (rmk_\w+) {\s+size_t struct_size;", text_of(ROOT / "include"))


def compile_guard(scratch, header, pattern, replacement):
    """What the compiler says of struct_layout.c once a header is edited."""
    shutil.copytree(ROOT / "include", scratch / "include")
    for path in (scratch / "include/ringmark").glob(header):
        path.write_text(re.sub(pattern, replacement, path.read_text()))
    words = ["cc", "-fsyntax-only", "-I", scratch / "include", ROOT / "host/base/struct_layout.c"]
    return subprocess.run(words, capture_output=True, text=True).stderr


@pytest.mark.parametrize("name", growing_structs())
def test_a_field_that_leaves_hidden_padding_does_not_compile(name, tmp_path):
    assert f"{name} must end with" in compile_guard(
        tmp_path, "*.h", f"}} {name};", f"char added;\n}} {name};"
    )


def test_a_field_in_released_padding_does_not_compile(tmp_path):
    said = compile_guard(tmp_path, "archive.h", r"uint8_t padding\[6\]", "bool added; uint8_t padding[5]")
    assert "garbage in the padding of rmk_folder_options" in said
