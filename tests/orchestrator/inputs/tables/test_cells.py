"""Each way to write a value."""

from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orchestrator.inputs.tables import dates, kinds, numbers
from orchestrator.inputs.tables.cells import CellError, FormattedNumber, Notation

ALL_KINDS = [kind for kind in vars(kinds).values() if isinstance(kind, kinds.Kind)] + [kinds.whole(0, 9)]


@pytest.mark.parametrize(
    "cell",
    [
        *("90", "90.0", "9e1", "\uff19\uff10", "1:30", "01:30:00", "1:30:00 AM", "1.5 h", "1,5h", "1h30", "1 H 30 Min"),
        *("90 min.", "5400 s", "PT1H30M", 90.0, timedelta(minutes=90), FormattedNumber(1.5, "1.5 h")),
        *("1,5 Stunden", "1 Std. 30 Min.", "1 heure et 30 minutes", "1,5 ore", "90 minutos", "5400 Sek."),
        *(FormattedNumber(1.5, "1.5 horas"), FormattedNumber(1.5, "1.5 h/lot"), FormattedNumber(90, "90'")),
    ],
)
def test_ninety_minutes(cell):
    assert kinds.LEAST_MINUTES.parse(cell, Notation()) == 90


@pytest.mark.parametrize(
    "cell", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.50", "1.2345E+03", "€ 1.234,50", "1234.5 EUR"]
)
def test_one_amount(cell):
    assert kinds.MONEY.parse(cell, Notation()) == 1234.5


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-01-14", "2027/1/14", "20270114", "14/01/2027", "1/14/2027", "1/14/27", "14.01.2027", "14-Jan-27"),
        *("14 January 2027", "Jan 14th, 2027", "Thu, 14 Jan 2027", "14JAN2027", "46401", 46401.0, 20270114.0),
        *("14. Januar 2027", "Do., 14.01.2027", "Donnerstag, den 14. Jänner 2027", "jeudi 14 janv. 2027", "14-gen-27"),
        *("jueves, 14 de enero de 2027", "quinta-feira, 14 de janeiro de 2027", "14/ene/2027"),
    ],
)
def test_a_date_alone_is_the_start_or_the_end_of_its_day(cell):
    notation = Notation(date_order=dates.date_order([cell]))
    assert kinds.START.parse(cell, notation) == datetime(2027, 1, 14)
    assert kinds.END.parse(cell, notation) == datetime(2027, 1, 15)


@pytest.mark.parametrize(
    ("kind", "cell", "value"),
    [
        (kinds.END, "2027-01-14T18:00:00.000", datetime(2027, 1, 14, 18)),
        (kinds.END, "14.01.2027, 6:00 PM", datetime(2027, 1, 14, 18)),
        (kinds.END, "2027-01-14 12:05 am", datetime(2027, 1, 14, 0, 5)),
        (kinds.END, "46401,75", datetime(2027, 1, 14, 18)),
        (kinds.END, "2027-01-14 00:00", datetime(2027, 1, 14)),
        (kinds.START, "2027-01-14 24:00", datetime(2027, 1, 15)),
        (kinds.END, "2027-01-14T18:00-05:30", datetime(2027, 1, 14, 23, 30, tzinfo=UTC)),
        (kinds.END, "2027-01-14T18:00Z", datetime(2027, 1, 14, 18, tzinfo=UTC)),
        (kinds.START, "03.04.2027", datetime(2027, 4, 3)),
        (kinds.END, "31.12.9999", kinds.NEVER),
        *((kinds.TIME_OF_DAY, cell, 360) for cell in ("6:00", "06:00:00", "6", "6.00", "0600", "6 AM", 6.0, 0.25)),
        (kinds.TIME_OF_DAY, "24:00", 1440),
        (kinds.DAYS, "monday \u2013 FRIDAY", (0, 1, 2, 3, 4)),
        (kinds.DAYS, "Sat-Mon|Wed", (0, 2, 5, 6)),
        *((kinds.FLAG, cell, True) for cell in ("yes", "X", "TRUE", "WAHR", 1.0)),
        *((kinds.FLAG, cell, False) for cell in ("No", "false", 0.0)),
        *((kinds.FLAG, cell, True) for cell in ("VERDADERO", "VERDADEIRO", "Sí", "sim", "VRAI", "1.0")),
        *((kinds.FLAG, cell, False) for cell in ("FALSO", "Não", "FAUX", "nein", "0,0")),
        *((kinds.DAYS, cell, (0, 1, 2, 3, 4)) for cell in ("lun-ven", "Montag bis Freitag", "du lundi au vendredi")),
        *((kinds.DAYS, cell, (0, 1, 2, 3, 4)) for cell in ("de lunes a viernes", "segunda-feira a sexta-feira")),
        (kinds.DAYS, "Mo-Do", (0, 1, 2, 3)),
        (kinds.DAYS, "vi-do", (4, 5, 6)),
        (kinds.DAYS, "sábado y domingo", (5, 6)),
        *((kinds.START, cell, datetime(2027, 3, 23)) for cell in ("Mar 23, 2027", "mar 23 mar 2027", "23. Mrz 27")),
        *((kinds.START, cell, datetime(2027, 8, 1)) for cell in ("1er août 2027", "1º agosto 2027")),
        (kinds.START, "3. März 2027 um 14:30 Uhr", datetime(2027, 3, 3, 14, 30)),
        (kinds.START, "3 de marzo de 2027, 2:30 p. m.", datetime(2027, 3, 3, 14, 30)),
        (kinds.END, "2027-01-14 18:00:00-05:00", datetime(2027, 1, 14, 23, tzinfo=UTC)),
        (kinds.END, "2027-01-14 18:00+01:00", datetime(2027, 1, 14, 17, tzinfo=UTC)),
        (kinds.UNTIL, "2027-01-14 23:59:59", datetime(2027, 1, 15)),
        (kinds.CLOSING_TIME, "13:59", 840),
        *((kinds.LEAST_MINUTES, cell, 2880) for cell in ("2 Tage", "2 jours", "2 gg", "2 días")),
        (kinds.LEAST_MINUTES, "10.2", 11),
        (kinds.MOST_MINUTES, "10.8", 10),
        (kinds.LEAST_MINUTES, "12:30:00 AM", 30),
        (kinds.LEAST_MINUTES, "36:00", 2160),
        (kinds.NAME, 410.0, "410"),
        (kinds.NAMES, " a | b|a|", ("a", "b")),
    ],
)
def test_values(kind, cell, value):
    assert kind.parse(cell, Notation()) == value


@pytest.mark.parametrize(
    ("kind", "cell", "words"),
    [
        *((kinds.AMOUNT, cell, "not a number") for cell in ("NaN", "inf", "n/a", "about 5", "1,2,3", "1_000")),
        (kinds.AMOUNT, "2,500", "could mean 2.5 or 2500; add the setting 'decimal'"),
        (kinds.AMOUNT, "1e999", "too large"),
        (kinds.AMOUNT, date(2027, 5, 1), "is a date"),
        (kinds.MINUTES, "-5", "negative"),
        (kinds.MINUTES, "1:75", "not a duration"),
        (kinds.MINUTES, "2 shifts", "not a duration"),
        (kinds.END, "03/04/2027", "ambiguous.*date_order"),
        (kinds.END, "2027-02-30", "not a date"),
        (kinds.END, "2027-02-03 25:00", "not a date"),
        (kinds.END, 2880.0, "a number, not a date"),
        (kinds.END, "0227-01-01", "check the year"),
        (kinds.NAME, "1.23457E+11", "rounded"),
        (kinds.NAME, date(2027, 1, 2), "format the column as text"),
        (kinds.NAME, "\x1b[32mA", "control character"),
        (kinds.FLAG, "maybe", "neither yes nor no"),
        (kinds.DAYS, "Mon-Fir", "did you mean 'Fri'"),
        (kinds.DAYS, "lun-vne", "did you mean 'Ven'"),
        (kinds.DAYS, "Do", "other days in German than in Spanish"),
        (kinds.DAYS, "Di", "other days in German than in French"),
        (kinds.DAYS, "Montag-viernes", "mixes languages"),
        (kinds.MINUTES, "2 j", "could be a day or a year"),
        (kinds.MINUTES, "2 Monate", "no fixed length"),
        (kinds.MINUTES, FormattedNumber(2, "2 shifts"), "'shifts' in its number format"),
        (kinds.END, "14 jui 2027", "not a date"),
        *((kinds.MINUTES, cell, "footnote mark") for cell in ("45²", "1:3⁰", "2ᵈ", "4①")),
        (kinds.AMOUNT, "500¹", "footnote mark"),
        (kinds.END, "2027-01-1²", "footnote mark"),
        *((kinds.END, f"2027-01-14 {span}", "span of time") for span in ("08:00-12:00", "22:00-06:00", "6-10")),
        *((kinds.END, f"14.01.2027 {span}", "span of time") for span in ("0600-1000", "06:00 - 14:00", "8:00-16:30")),
        (kinds.END, "2027-01-14T06:00-14:00", "span of time"),
        (kinds.FLAG, "yes?", "neither yes nor no"),
        (kinds.whole(0, 9), "1.5", "whole number"),
    ],
)
def test_refusals(kind, cell, words):
    with pytest.raises(CellError, match=words):
        kind.parse(cell, Notation())


def test_floating_point_adds_no_minute():
    assert (numbers.rounded_up(0.07 * 100), numbers.rounded_up(7.01)) == (7, 8)


@settings(max_examples=200, deadline=None)
@given(st.text("0123456789:./-, Tehz+²٣", min_size=1) | st.floats(allow_nan=False) | st.dates() | st.timedeltas())
def test_any_cell_gives_a_value_or_a_message(cell):
    for kind in ALL_KINDS:
        with suppress(CellError):
            assert kind.parse(cell, Notation(near=date(2027, 1, 1))) is not None
