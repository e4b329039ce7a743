"""The examples in the manual's pages."""

import re

from command import ROOT


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


def shell_steps(page):
    """Each command of a page's shell blocks, with the lines of output that the comments below it show."""
    steps = re.findall(r"^([^#\n].*)\n((?:#.*\n)*)", "".join(blocks(page, "sh")), re.M)
    return [(command, re.findall(r"^# (.*)", shown, re.M)) for command, shown in steps]


def shows(shown, line):
    """Whether they differ only in IDs, times, decimals, and what an ellipsis stands for."""
    varying = r"\b[0-9a-f]{16}\b|\b[-\d]{10}T[:\d]{8}Z|-?\d+\.\d+"
    pattern = ".*".join(map(re.escape, re.sub(varying, "#", shown).split("…")))
    return re.fullmatch(pattern, re.sub(varying, "#", line)) is not None


def lines_printed_by(program):
    """What a Python example should print: each comment after a print() is a line."""
    return re.findall(r"^ *print\(.*\)  # (.*)$", program, re.M)


def python_program(page):
    """A page's Python blocks in a row, and the lines that they should print."""
    program = "".join(blocks(page, "python"))
    return program, lines_printed_by(program)
