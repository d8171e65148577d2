"""Logs in the layouts of LPMS, made from a queue whose truth is known."""

import csv
import io
import random
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

XML_NAMES = dict(
    zip(
        ["vesselName", "vesselNo", "direction", "numBarges", "SOLdate", "arrivalDate", "endOfLockage", "timezone"],
        [
            "VESSEL_NAME",
            "VESSEL_NO",
            "DIRECTION",
            "NUM_BARGES",
            "SOL_DATE",
            "ARRIVAL_DATE",
            "END_OF_LOCKAGE",
            "TIMEZONE",
        ],
        strict=True,
    )
)


def stamp(minutes, form="%m/%d/%y %H:%M"):
    return None if minutes is None else (datetime(2026, 3, 1) + timedelta(minutes=round(minutes))).strftime(form)


def row(number, direction, arrival, start, end, barges=6, form="%m/%d/%y %H:%M"):
    times = (stamp(time, form) for time in (start, arrival, end))
    return dict(zip(XML_NAMES, (f"VESSEL {number}  ", str(number), direction, barges, *times, "CST"), strict=True))


def simulated(count, lockage=lambda generator: generator.gammavariate(9, 40 / 9), chambers=1, gap=60, **form):
    """Poisson arrivals, first come first served. By default lockages take 40 min, with an sd of 13.3."""
    generator, now, free, rows = random.Random(1), 0, [0] * chambers, []
    for number in range(count):
        now += generator.expovariate(1 / gap)
        start = max(now, min(free))
        free[free.index(min(free))] = end = start + lockage(generator)
        rows.append(row(1000 + number % 700, generator.choice("UD"), now, start, end, **form))
    return rows[::-1]


def as_xml(rows):
    cells = (
        "".join(f"<{XML_NAMES[k]}>{escape(str(v))}</{XML_NAMES[k]}>" for k, v in r.items() if v is not None)
        for r in rows
    )
    return '<?xml version="1.0"?>\n<ROWSET>\n' + "".join(f"<ROW>{line}</ROW>\n" for line in cells) + "</ROWSET>\n"


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
