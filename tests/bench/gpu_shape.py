"""Compiles every kernel in its GPU shape for an NVIDIA and an AMD target, and tabulates what each needs.

This is a static check: nothing runs on a GPU, and a vendor's own compiler will differ in detail.
"""

import argparse
import importlib.util
import itertools
import operator
import re
import tempfile
from collections import defaultdict, namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import CORES, PROGRAMS, run, table

MAX_REGISTERS = 128
LIBCLC = Path("/usr/lib/clc")  # OpenCL's built-in functions
NEVER_ON_A_GPU = ("device-fft-lanes.cl", "mark-joined.cl", "poly-methods-fused-ntt_accumulate.cl")

Program = namedtuple("Program", "file prelude defines")
Needs = namedtuple("Needs", "registers spilled stack local")


def list_programs(folder):
    """The kernels that are launched from each program."""
    programs = defaultdict(set)
    for line in run(PROGRAMS / "list_kernels", folder).stdout.splitlines():
        if line.startswith("kernel\t"):
            _, name, file, prelude, defines = line.split("\t")
            for cell in (1, 2, 4, 8):  # the self-test's pictures are small, so it has only the first
                programs[Program(file, prelude, defines.replace("-DCELL=1", f"-DCELL={cell}"))].add(name)
    return programs


def assert_complete(folder, programs):
    listed = {(program.file.replace("/", "-"), name) for program, names in programs.items() for name in names}
    for path in set(folder.glob("*.cl")) - {folder / name for name in NEVER_ON_A_GPU}:
        for name in re.findall(r"^kernel (?:\w+ )?void (\w+)", path.read_text(), re.M):
            if (path.name, name) not in listed:
                raise SystemExit(f"no job of the self-test launches {name} of {path.name}")


def assemble(folder, program, library, *target):
    source, prelude = (folder / name.replace("/", "-") for name in (program.file, program.prelude))
    return run(
        *("clang", "-x", "cl", "-cl-std=CL1.2", "-O3", "-w", "-S", "-o", "-", "-nogpulib", *target),
        *("-Xclang", "-mlink-builtin-bitcode", "-Xclang", LIBCLC / library),
        *(("-include", prelude) if program.prelude else ()),
        *("-D__OPENCL_VERSION__=120", "-DGPU_SHAPE=1", *program.defines.split(), source),
    ).stdout


def number(pattern, text):
    found = re.search(pattern, text)
    return int(found[1]) if found else 0


def for_nvidia(folder, program):
    ptx = assemble(folder, program, "nvptx64--nvidiacl.bc", "-target", "nvptx64-nvidia-nvcl", "-march=sm_86")
    ptxas = Path(importlib.util.find_spec("nvidia.cuda_nvcc").submodule_search_locations[0], "bin", "ptxas")
    with tempfile.NamedTemporaryFile("w", suffix=".ptx", dir=folder) as file:
        file.write(ptx)
        file.flush()
        report = run(ptxas, "-v", "-arch=sm_86", "-o", f"{file.name}.cubin", file.name).stderr
    patterns = (
        r"Used (\d+) registers",
        r"(\d+) bytes spill stores",
        r"(\d+) bytes stack",
        r"(\d+) bytes smem",
    )
    return {
        part.split("'")[0]: Needs(*(number(pattern, part) for pattern in patterns))
        for part in report.split("Compiling entry function '")[1:]
    }


def for_amd(folder, program):
    text = assemble(folder, program, "amdgcn--amdhsa.bc", "-target", "amdgcn-amd-amdhsa", "-mcpu=gfx906")
    fields = ("vgpr_count", "vgpr_spill_count", "private_segment_fixed_size", "group_segment_fixed_size")
    return {
        re.search(r"^    \.name: +(\w+)", part, re.M)[1]: Needs(
            *(number(rf"\.{f}: +(\d+)", part) for f in fields)
        )
        for part in text.split("\n  - .args:")[1:]
    }


def measure(folder, programs):
    """For each kernel and target, the needs of each of its variants."""
    results = defaultdict(lambda: ([], []))
    with ThreadPoolExecutor(CORES) as pool:
        for index, compiler in enumerate((for_nvidia, for_amd)):
            for program, needs in zip(programs, pool.map(compiler, [folder] * len(programs), programs)):
                for name in programs[program]:
                    results[program.file, name][index].append((needs[name], program))
    return results


def show_groups():
    def rows():
        for shape, profile in (("CPU", ""), ("GPU", "gpu")):
            launches = [
                line.split("\t") for line in run(PROGRAMS / "count_groups", profile).stdout.splitlines()
            ]
            for batch, own in itertools.groupby(launches, key=operator.itemgetter(0)):
                distinct = dict.fromkeys(
                    f"{kernel} {groups}" for _, kernel, groups in own
                )  # chunks repeat them
                yield [shape, batch, ", ".join(distinct)]

    table(
        "Groups in each launch of a rotation at N=16384, with 8 primes, on 32 cores",
        ["Shape", "Ciphertexts", "Launches"],
        rows(),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", default="", help="only the files with this in their paths")
    part = parser.parse_args().part
    show_groups()
    with tempfile.TemporaryDirectory() as name:
        programs = list_programs(Path(name))
        assert_complete(Path(name), programs)
        results = measure(Path(name), {key: value for key, value in programs.items() if part in key.file})
    columns = ("registers", "spills", "stack bytes", "local bytes")
    table(
        "The most that any variant of a kernel needs",
        [
            "File",
            "Kernel",
            "Variants",
            *(f"{gpu} {column}" for gpu in ("sm_86", "gfx906") for column in columns),
        ],
        (
            [
                *kernel,
                len(targets[0]),
                *(max(c) for variants in targets for c in zip(*(v[0] for v in variants))),
            ]
            for kernel, targets in sorted(results.items())
        ),
    )
    excess = [
        f"{kernel[1]}: {needs} in {program}"
        for kernel, targets in results.items()
        for needs, program in targets[0] + targets[1]
        if needs.spilled or needs.registers > MAX_REGISTERS
    ]
    if excess:
        raise SystemExit("\n".join([f"These spill, or take more than {MAX_REGISTERS} registers:", *excess]))


if __name__ == "__main__":
    main()
