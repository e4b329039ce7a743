"""A ledger's rows and a report's page, as Python's own SQLite and HTML parser read them."""

import sqlite3
from contextlib import closing
from html.parser import HTMLParser


def rows_of(ledger, columns="*"):
    with closing(sqlite3.connect(ledger)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(f"SELECT {columns} FROM records ORDER BY number")]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data
