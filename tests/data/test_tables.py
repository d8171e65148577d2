import datetime

import openpyxl
import pytest
from support import cli

import canaldsl

MODEL = """table log { file = "%s"; %s }
station s { service = work }
stream a { route = s; at = log.arrival_time; attribute work = log.durée }
"""
CLEAN = "Arrival time,Durée,Way\n2026-03-13 06:00,12.5,U\n2026-03-13 13:30,1200,D\n2026-04-02 00:15,7,U\n"
EXPECTED = ([360, 810, 20 * 1440 + 15], [12.5, 1200, 7])


def with_dates(*dates):
    return "Arrival time;Durée\n" + "".join(f"{date};{work}\n" for date, work in zip(dates, EXPECTED[1], strict=True))


@pytest.fixture
def read(write):
    def read(data, settings="", name="log.csv"):
        if data is not None:
            write(data, name)
        vessels = canaldsl.load(write(MODEL % (name, settings))).vessels()
        return vessels.arrival.tolist(), vessels.values["work"].tolist()

    return read


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace("12.5", "12,5").replace("1200", "1.200,0"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("1200", '"1,200"'),
        "Lock 25, traffic\nExported,2026-05-01\n,,\n" + CLEAN.replace("U\n", "U\n\n"),
        CLEAN.upper().replace(",", " , "),
        "\n".join(CLEAN.splitlines()[i] for i in (0, 3, 1, 2)),
        with_dates("13/03/2026 06:00", "13/03/2026 13:30", "02/04/2026 00:15"),
        with_dates("3/13/26 6:00 AM", "3/13/26 1:30 PM", "4/2/26 12:15 AM"),
        with_dates("13.03.2026 06:00:00", "13.03.2026 13:30:00", "02.04.2026 00:15:00"),
        with_dates("13 Mar 2026 06:00", "March 13, 2026 1:30 pm", "Thu, 02-Apr-26 00:15 EDT"),
        with_dates("2026-03-13T06:00:00+01:00", "2026-03-13T13:30:00+01:00", "2026-04-02T01:15:00+02:00"),
    ],
)
def test_tables_as_people_save_them(data, read):
    assert read(data) == EXPECTED


def test_excel(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Traffic"])
    book.active.append(["Arrival time", "Durée"])
    for minutes, work in zip(*EXPECTED, strict=True):
        book.active.append([datetime.datetime(2026, 3, 13) + datetime.timedelta(minutes=minutes), work])
    book.save(tmp_path / "log.xlsx")
    assert read(None, name="log.xlsx") == EXPECTED
    book.copy_worksheet(book.active).title = "Other"
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(canaldsl.InputError, match='sheet = "Sheet"'):
        read(None, name="two.xlsx")
    assert read(None, 'sheet = "other"', "two.xlsx") == EXPECTED


def test_what_is_ambiguous_names_the_setting_that_settles_it(read):
    dates = with_dates("01/02/2026 06:00", "01/02/2026 13:30", "02/02/2026 00:15")
    with pytest.raises(canaldsl.InputError, match="dates = day_first or dates = month_first"):
        read(dates)
    assert [read(dates, f"dates = {way}")[0][2] // 1440 for way in ("day_first", "month_first")] == [1, 31]
    numbers = "Arrival time;Durée\n0;1.250\n"
    with pytest.raises(canaldsl.InputError, match="decimal = point or decimal = comma"):
        read(numbers)
    assert [read(numbers, f"decimal = {mark}")[1] for mark in ("point", "comma")] == [[1.25], [1250]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200", "12OO", r"log.csv:3:18: error: row 3, column 'Durée': '12OO' is not a number"),
        ("1200", "", "row 3, column 'Durée': the cell is empty"),
        ("1200", "nan", "row 3, column 'Durée'"),
        ("04-02", "04-31", "row 4, column 'Arrival time'"),
        ("12.5", "12,5", "row 2, column 4: the row has more cells"),
        ("1200", '"1200', "row 3 cannot be read"),
        ("Durée", "Duree", "Did you mean 'duree'"),
    ],
)
def test_a_bad_cell_is_reported_by_row_and_column(old, new, message, read):
    with pytest.raises(canaldsl.InputError, match=message):
        read(CLEAN.replace(old, new))


def test_rows_are_shared_among_streams_and_none_is_dropped_silently(write):
    write(CLEAN, "log.csv")
    text = MODEL % ("log.csv", 'only = "way", "u"')
    assert "no table keeps 1 of its rows, the first being row 3" in cli("run", write(text)).err
    text += 'table downs { file = "log.csv"; only = "Way", "D" }\n'
    text += 'stream b { route = s; at = downs.arrival_time; attribute work = if downs.way == "d" then 1 else 2 }'
    model = canaldsl.load(write(text))
    assert (model.vessels().arrival.tolist(), model.vessels().values["work"].tolist()) == (EXPECTED[0], [12.5, 1, 7])
    assert not model.run().warnings


def test_observed_values_are_a_distribution(write):
    write("Minutes\n0:10\n0:10\n0:10\n1:00\n", "times.csv")
    text = 'table t { file = "times.csv" }\ncanal c { travel = observed(t.minutes) }\n'
    text += "stream a { route = c; every = 1; count = 4000 }"
    transits = canaldsl.load(write(text)).vessels().values["transit"]
    assert set(transits) == {10, 60}
    assert (transits == 60).mean() == pytest.approx(0.25, abs=0.028)  # four standard errors


def test_a_study_does_not_resume_on_other_data(write, tmp_path):
    write(CLEAN, "log.csv")
    words = ("run", write(MODEL % ("log.csv", "")), "--resume", tmp_path / "study.jsonl")
    assert cli(*words).status == 0
    write(CLEAN.replace("12.5", "13.5"), "log.csv")
    assert "changed" in cli(*words).err


def test_a_spreadsheets_day_numbers_are_not_taken_for_minutes(read):
    serials = with_dates(46094.25, 46094.5625, 46114.0104167)
    with pytest.raises(canaldsl.InputError, match="dates = serial"):
        read(serials)
    assert read(serials, "dates = serial") == EXPECTED
