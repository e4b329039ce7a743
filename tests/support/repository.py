"""The working tree as a git repository of its own, for the tools that install from one."""

import shutil

from command import ROOT, tool


def commit_a_copy(folder):
    """Its one commit has the tag `test`."""
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns("build", ".*"))
    for words in (("init",), ("add", "."), ("commit", "-m", "test"), ("tag", "test")):
        tool("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@localhost", *words)
    return folder
