"""A known series, written in a random one of the ways in which people and programs write them."""

import io
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd

MONTHS = {
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
    "fi": "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu marraskuu joulukuu",
}
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%y", "%Y-%b-%d", "%a %d %B %Y", "%b %d, %Y", "%Y%m%d"]
DATES += ["%d %m %Y", "%d%b%Y", "%Y/%m/%d (%a)", "%d. {de} %Y", "%d-{es}-%Y", "%d {fi} %Y", "%Y年%m月%d日"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%Hh%M", "%H:%M:%S.000"]
WHOLE = ["%Y%m%d%H%M%S", "%Y%m%d%H%M", "%Y%m%dT%H%M", "%a %b %d %H:%M:%S %Y", "%H:%M %d.%m.%Y", "%Y-%m-%d-%H:%M"]
UNREADABLE = ["%G-W%V-%u %H:%M", "%Y.%j at %H-%M", "%d~%m~%Y~%H~%M", "%d%m%Y%H%M", "%Y, day %j, %H:%M"]
NAMES = [("Date", "Time"), ("Datum", "Uhrzeit"), ("Fecha", "Hora"), ("OPR_DT", "OPR_HR"), ("Дата", "Время"), ("a", "b")]
UNITS = {"MW": 1, "kW": 1e3, "x1000 kW": 1, "0.1 MW": 10, "thousand kW": 1, "万kW": 0.1, "kWh": None}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp1251", "cp932", "xlsx"]


class Written(NamedTuple):
    data: bytes
    keys: dict
    times: pd.DatetimeIndex
    """Of the starts of the steps."""
    values_mw: np.ndarray
    may_be_refused: bool
    habits: list


class Writer:
    def __init__(self, seed):
        self.rng, self.habits, self.keys, self.may_be_refused = np.random.default_rng(seed), [], {}, False
        self.step = self.pick(15, 30, 60, 60)
        # The 13th tells the day from the month.
        first = pd.Timestamp(2019 + int(self.rng.integers(6)), 1 + int(self.rng.integers(12)), 12)
        self.times = pd.date_range(first, periods=3 * 1440 // self.step, freq=f"{self.step}min")
        self.values_mw = self.rng.integers(400, 900, len(self.times)) / 2

    def pick(self, *options):
        self.habits.append(options[self.rng.integers(len(options))])
        return self.habits[-1]

    def has(self, habit, chance=0.25):
        found = self.rng.random() < chance
        self.habits += [habit] * found
        return found

    def spelled(self, times, pattern):
        months = {language: names.split() for language, names in MONTHS.items()}
        return [t.strftime(pattern.format(**{key: names[t.month - 1] for key, names in months.items()})) for t in times]

    def time_columns(self):
        """By heading."""
        times, step, (date, clock) = self.times, pd.Timedelta(minutes=self.step), self.pick(*NAMES)
        both = f"{self.pick(*DATES)} {self.pick(*CLOCKS)}"
        days, numbers = self.spelled(times, self.pick(*DATES)), (times - times.normalize()) // step + 1
        match self.pick("one", "whole", "two", "periods", "ends", "range", "parts", "unix", "midnight", "unreadable"):
            case "one":
                return {date: self.spelled(times, both)}
            case "whole":
                return {date: self.spelled(times, self.pick(*WHOLE))}
            case "two":
                return {date: days, clock: self.spelled(times, self.pick(*CLOCKS))}
            case "periods":
                prefix = self.pick("", "HE" if self.step == 60 else "P")
                return {date: days, clock: [f"{prefix}{number}" for number in numbers]}
            case "ends":
                return {self.pick("Interval ending", "Zeit bis", "Time"): self.spelled(times + step, both)}
            case "range":
                pattern, joint = self.pick(("%Y-%m-%dT%H:%M", "/"), ("%d.%m.%Y %H:%M", " - "))
                spans = zip(self.spelled(times, pattern), self.spelled(times + step, pattern), strict=True)
                return {"Period": [joint.join(span) for span in spans]}
            case "parts":
                names = self.pick("Year Month Day Hour Minute", "YYYY MM DD hh mm", "Año Mes Día Hora Minuto").split()
                return dict(zip(names, (times.year, times.month, times.day, times.hour, times.minute), strict=True))
            case "unix":
                return {self.pick("timestamp", "t"): (times - pd.Timestamp(0)) // pd.Timedelta(seconds=1)}
            case "midnight":
                return {date: days, clock: self.spelled(times + step, "%H:%M")}
        self.may_be_refused = True
        return {self.pick("Time", "When"): self.spelled(times, self.pick(*UNREADABLE))}

    def table(self):
        """The rows of the header, and those of the data."""
        unit = self.pick(*UNITS)
        values = (self.values_mw * (UNITS[unit] or 1e3 * self.step / 60)).round(6).tolist()
        if self.has("days by hours", 0.15):
            steps, self.keys["unit"] = 1440 // self.step, unit
            labels = self.pick(range(1, steps + 1), self.spelled(self.times[:steps], "%H:%M"))
            days = zip(
                self.spelled(self.times[::steps], self.pick(*DATES)), np.reshape(values, (-1, steps)), strict=True
            )
            return [["Date", *labels, "Total"]], [[day, *row.tolist(), float(row.sum())] for day, row in days]
        columns = self.time_columns()
        rows, blank = [[*row] for row in zip(*columns.values(), values, strict=True)], [""] * len(columns)
        header = self.pick(
            [[*columns, f"Load ({unit})"]],
            [[*columns, f"Load {unit}"]],
            [[*columns, "Load"], [*blank, unit]],
            [[*columns, "Load"], [*blank, f"[{unit}]"], [*blank, "Avg"]],
        )
        if self.has("zones"):
            ours, other = self.pick(("North", "South"), (7, 12))
            header = [["" if i else "Zone", *row] for i, row in enumerate(header)]
            self.keys["column"] = str(ours)
            rows = [both for row in rows for both in ([ours, *row], [other, *row[:-1], row[-1] / 2])]
        elif self.has("remark"):
            rows.insert(int(self.rng.integers(3, len(rows) - 3)), ["Meter was replaced"])
        return header, rows

    def written(self):
        header, rows = self.table()
        rows += [["Total", *[""] * (len(rows[0]) - 2), 123456.5]] * self.has("total")
        rows = [["Export of our meter"], []] * self.has("title") + header + rows
        encoding = self.pick(*ENCODINGS)
        data = self.workbook(rows) if encoding == "xlsx" else self.text(rows, encoding)
        return Written(data, self.keys, self.times, self.values_mw, self.may_be_refused, self.habits)

    def workbook(self, rows):
        book, data = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(data)
        return data.getvalue()

    def text(self, rows, encoding):
        delimiter, decimal = self.pick((",", "."), (";", ","), ("\t", "."))

        def cell(value):
            text = str(value).replace(".", decimal) if isinstance(value, float) else str(value)
            return f'"{text}"' if delimiter in text else text

        text = "\r\n".join(delimiter.join(map(cell, row)) for row in rows)
        try:
            data = text.encode(encoding)
        except UnicodeEncodeError:
            return text.encode()
        if encoding in ("cp1251", "cp932") and not text.isascii():
            self.keys |= {"encoding": encoding} if self.has("encoding given", 0.5) else {}
            self.may_be_refused |= "encoding" not in self.keys
        return data
