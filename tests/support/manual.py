"""The examples in the manual's pages."""

import re

from command import ROOT


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


def python_program(page):
    """A page's Python blocks in a row, and the lines that they should print: a comment after print() is one."""
    program = "".join(blocks(page, "python"))
    return program, re.findall(r"^ *print\(.*\)  # (.*)$", program, re.M)
