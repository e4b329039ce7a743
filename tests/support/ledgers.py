"""A ledger's rows and a report's page, as Python's own SQLite and HTML parser read them."""

import sqlite3
from contextlib import closing
from html.parser import HTMLParser
from pathlib import Path

# Version 1.1 wrote it, and the copies beside it.
FIRST_LEDGER = Path(__file__).resolve().parents[1] / "archive/ledger/schema1/sales.db"


def rows_of(ledger, columns="*"):
    with closing(sqlite3.connect(ledger)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(f"SELECT {columns} FROM records ORDER BY number")]


def make_first_schema(path):
    """An empty ledger, as version 1.1 laid it out."""
    with closing(sqlite3.connect(FIRST_LEDGER)) as model, closing(sqlite3.connect(path)) as database:
        model.backup(database)
        database.executescript("DELETE FROM records")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data
