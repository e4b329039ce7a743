"""The records of a ledger."""

from __future__ import annotations

import datetime
from typing import TypeAlias

from ringmark import _checks, _native
from ringmark._checks import AnyPath
from ringmark._key import Key, checked_key
from ringmark._mark_options import name_of
from ringmark._payloads import Payload, payload_of
from ringmark._results import Record, record_of

Time: TypeAlias = str | datetime.date


def time_of(name: str, time: object) -> str | None:
    if isinstance(time, datetime.datetime):  # one without a zone is in local time, as Python has it
        return time.astimezone(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    if isinstance(time, datetime.date):
        return time.isoformat()
    return None if time is None else _checks.string(name, time)


def ledger_list(
    ledger: AnyPath,
    *,
    recipient: str | None = None,
    since: Time | None = None,
    until: Time | None = None,
    path: AnyPath | None = None,
    payload: Payload | None = None,
    text: str | None = None,
    key: Key | None = None,
) -> list[Record]:
    """The records that pass every filter, the oldest first. The keywords are the options of `ringmark ledger list`.

    A time is a date, a datetime, or text in UTC such as "2026-01". A range includes both its ends, to the second.

    >>> import numpy as np, ringmark
    >>> key, photo = ringmark.Key.generate(), np.full((256, 384, 3), 128, np.uint8)
    >>> copy = ringmark.embed(photo, key, ledger="sales.db", recipient="Ada")
    >>> [record.recipient for record in ringmark.ledger_list("sales.db", since="2020")]
    ['Ada']
    """
    records: list[Record] = []
    _native.ledger_list(
        _checks.path("ledger", ledger),
        lambda record: records.append(record_of(record)),
        None if recipient is None else name_of("recipient", recipient),
        time_of("since", since),
        time_of("until", until),
        None if path is None else _checks.path("path", path),
        payload_of(payload, text, "tile"),
        None if key is None else checked_key(key)._secret,
    )
    return records


def ledger_forget(ledger: AnyPath, recipient: str, *, dry_run: bool = False) -> list[Record]:
    """Erases a recipient from the file itself, and gives the records whose copies can no longer be traced.

    With `dry_run` it gives the same records, and erases nothing.

    >>> import numpy as np, ringmark
    >>> key, photo = ringmark.Key.generate(), np.full((256, 384, 3), 128, np.uint8)
    >>> copy = ringmark.embed(photo, key, ledger="sales.db", recipient="Ada")
    >>> len(ringmark.ledger_forget("sales.db", "Ada")), ringmark.ledger_list("sales.db")
    (1, [])
    """
    records: list[Record] = []
    _native.ledger_forget(
        _checks.path("ledger", ledger),
        lambda record: records.append(record_of(record)),
        name_of("recipient", recipient),
        _checks.flag("dry_run", dry_run),
    )
    return records
