"""Small PDF files, from ISO 32000."""


def picture_object(size, data, entries):
    """`entries` are further ones of its dictionary, such as its colour space and filter."""
    facts = f"/Subtype /Image /Width {size[0]} /Height {size[1]} /BitsPerComponent 8 /Length {len(data)}"
    return f"<< {facts} {entries} >>\nstream\n".encode() + data + b"\nendstream"


def pdf(*pictures):
    """One page, with those objects as its resources."""
    names = " ".join(f"/P{i} {4 + i} 0 R" for i in range(len(pictures)))
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 99 99] /Resources << /XObject << {names} >> >> >>".encode(),
        *pictures,
    ]
    file, table = b"%PDF-1.4\n", b"0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(file)
        file += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    count = len(objects) + 1
    trailer = b"trailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n" % (count, len(file))
    return file + b"xref\n0 %d\n" % count + table + trailer
