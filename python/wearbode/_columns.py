"""Arrays, dicts of arrays and pandas objects as columns of float64.

numpy is imported only for data that need it, and pandas never.
"""

import array
import csv
import datetime
import io
import math
import sys
from collections.abc import Mapping, Set, Sized
from typing import Any, NamedTuple

from ._errors import InputError

_TRIED = 100  # a column of objects is text unless so many of its first values hold a number


class Column(NamedTuple):
    """One signal, as the program takes it."""

    name: str  # empty for none
    data: memoryview  # bytes of little-endian float64
    times: bool = False  # dates or durations, in s from the first
    text: str = ""  # a value, if they are text with digits; the data are then NaN, so no other column takes its place


def split(table: Any, index_name: str) -> list[tuple[str, Any]]:
    """Return the name and the values of each column. A pandas index of floats without a name gets index_name."""
    if hasattr(table, "iloc"):
        frame = table if hasattr(table, "columns") else table.to_frame("" if table.name is None else table.name)
        columns = [(str(name), values.values) for name, values in frame.items()]
        index = frame.index
        name = index_name if index.name is None else str(index.name)
        counts_rows = index.name is None and index.dtype.kind not in "fmM"
        if counts_rows or name in dict(columns):
            return columns
        if index.name is None and index.dtype.kind == "f" and name == "time":  # a column that says so comes first
            return [*columns, (name, index.values)]
        return [(name, index.values), *columns]
    if isinstance(table, Mapping):
        if any(isinstance(values, Mapping) for values in table.values()):
            raise InputError("the dict holds dicts; give an array for each column, or make a pandas frame of it")
        return [(str(name), values) for name, values in table.items() if _is_array(values)]
    if hasattr(table, "columns"):  # another library's frame
        return [(str(name), table[name]) for name in getattr(table, "column_names", table.columns)]
    if not _is_array(table):
        raise InputError(f"{table!r:.80} is no profile; give a path, an array, a dict of arrays or a pandas frame")
    if not hasattr(table, "__array__"):
        if len(table) and _is_array(table[0]):
            return [(str(getattr(values, "name", None) or ""), values) for values in table]
        return [("", table)]
    import numpy

    table = numpy.asanyarray(table)
    if table.dtype.names:
        return [(name, table[name]) for name in table.dtype.names]
    if table.ndim == 2:  # time runs along the longer side, as in a file
        return [("", values) for values in (table if table.shape[1] > table.shape[0] else table.T)]
    return [("", table)]


def _is_array(value: Any) -> bool:
    return isinstance(value, Sized) and not isinstance(value, (str, bytes, Set)) and getattr(value, "ndim", 1) > 0


def numbers(name: str, values: Any) -> Column | None:
    """Return a column of numbers or times, with NaN for what is missing. A column of words gives None."""
    if not hasattr(values, "__array__"):
        return _from_objects(name, list(values))
    import numpy

    values = numpy.asanyarray(values)
    if values.dtype.kind == "c" or sum(length > 1 for length in values.shape) > 1:
        raise InputError(f"{name or 'the array'} is of {values.dtype} and has the shape {values.shape}; "
                         "give real numbers, with one for each time")
    times = values.dtype.kind in "mM"
    if times:
        if numpy.datetime_data(values.dtype)[0] in ("Y", "M"):  # these have no fixed length
            values = values.astype(values.dtype.kind + "8[s]")
        known = values[~numpy.isnat(values)]
        values = (values - (known[0] if len(known) else values)) / numpy.timedelta64(1, "s")
    if values.dtype.kind not in "fiub":
        return _from_objects(name, values.ravel().tolist())
    if hasattr(values, "filled"):  # a masked array
        values = values.astype(float).filled(math.nan)
    return Column(name, numpy.ascontiguousarray(values, "<f8").reshape(-1).view("u1").data, times)


def _from_objects(name: str, values: list[Any]) -> Column | None:
    first = values[:_TRIED]
    times = bool(values) and isinstance(values[0], (datetime.date, datetime.timedelta))
    words = [value for value in first if isinstance(value, str)] if all(math.isnan(_number(x)) for x in first) else []
    text = next((word for word in words if any(map(str.isdigit, word))), "")
    if words and not text:
        return None
    floats = array.array("d", (_seconds(value, values[0]) for value in values) if times else map(_number, values))
    if sys.byteorder == "big":
        floats.byteswap()
    return Column(name, memoryview(floats.tobytes()), times, text)


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _seconds(time: Any, start: Any) -> float:
    try:
        if getattr(start, "tzinfo", None):  # within one zone, Python's own difference ignores a change of the clocks
            time, start = time.astimezone(datetime.timezone.utc), start.astimezone(datetime.timezone.utc)
        return float((time - start).total_seconds())
    except (AttributeError, TypeError, ValueError):
        return math.nan


def csv_text(columns: list[tuple[str, Any]]) -> str:
    """Return a small table that holds words or dates, as a file would have it."""
    if len({len(values) for _, values in columns}) > 1:
        raise InputError("the table's columns differ in length; give each a value in every row")
    for k, (name, values) in enumerate(columns):
        if getattr(getattr(values, "dtype", None), "kind", "") == "m":
            import numpy

            columns[k] = f"{name} (s)", numpy.asarray(values) / numpy.timedelta64(1, "s")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(name for name, _ in columns)
    for row in zip(*(values for _, values in columns)):
        writer.writerow("" if str(cell) in ("nan", "None", "<NA>", "NaT") else str(cell) for cell in row)
    return text.getvalue()
