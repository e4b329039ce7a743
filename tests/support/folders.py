"""Small folders of photos, and what a run made of them."""

from make_samples import landscape

PHOTO = landscape(320, 256)


def put(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        PHOTO.save(folder / name, "JPEG", quality=90)


def statuses(report):
    return {name: row["status"] for name, row in report.items()}
