"""Folders of real ciphertexts for `ringmark eval`, in the current directory."""

from pathlib import Path

from seal_files import saved

SCORING = ("mul:query", "relin", "rescale", "sum-slots:4")


def put(path, thing):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(thing if isinstance(thing, bytes) else saved(thing))
    return thing


def put_context(owner):
    """Gives the options that name it."""
    for name, file in zip(("parms", "relin", "galois"), (owner.parameters, *owner.key_files)):
        put(name, file)
    return "--context", "parms", "--keys", "relin", "--keys", "galois"


def put_folder(owner, folder, count, level=None):
    """Gives the ciphertexts by their names, of which some are in a folder within."""
    names = [f"{'deeper/' * (i % 5 == 4)}{i:03}.seal" for i in range(count)]
    return {name: put(f"{folder}/{name}", owner.cipher(level=level)) for name in names}


def mirrors(owner, folder, expected):
    files = {str(path.relative_to(folder)): path for path in Path(folder).rglob("*") if path.is_file()}
    return files.keys() == expected.keys() and all(
        owner.is_same(files[name].read_bytes(), expected[name]) for name in files
    )
