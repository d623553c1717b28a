"""Tables from Polars and pandas frames, and from NumPy matrices. NaN and null are blanks."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from . import headers
from .cells import number_text, trimmed
from .table import Table

if TYPE_CHECKING:
    from .table import Cells


def table_from_object(data: Any, source: str) -> Table:
    columns: list[Cells]
    index: tuple[str, Cells] | None = None
    if isinstance(data, np.ndarray):
        if data.ndim != 2 or data.dtype.kind not in "iuf":
            raise InputError(
                f"{source}: expected a matrix of numbers, not {data.ndim}-D {data.dtype}"
            )
        values = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else data
        header, columns = [str(at) for at in range(data.shape[1])], list(np.asarray(values).T)
        index = "", np.arange(len(data))
    elif hasattr(data, "get_columns"):
        header, columns = list(data.columns), [_from_polars(c) for c in data.get_columns()]
    elif hasattr(data, "iloc") and hasattr(data, "columns"):
        if data.index.nlevels > 1:
            data = data.reset_index()
        header = [_text(label) for label in data.columns]
        columns = [_from_pandas(data.iloc[:, at]) for at in range(len(header))]
        if data.index.name is not None or data.index.dtype.kind not in "iu":
            corner = "\\".join(_text(name) for name in (data.index.name, data.columns.name) if name)
            index = corner if data.index.name else "", _from_pandas(data.index)
    else:
        raise InputError(
            f"{source}: expected a path, a frame, a matrix or a dict, not {data!r:.60}"
        )
    header = ["" if label.startswith("Unnamed: ") else trimmed(label) for label in header]
    if index is None and columns and isinstance(columns[0], np.ndarray) and _holds_values(header):
        index = "", _from_pandas(data.index) if hasattr(data, "iloc") else np.arange(len(data))
    if index is not None:
        header, columns = [index[0], *header], [index[1], *columns]
    return Table(source, header, columns, range(len(data)), unit="row", header_line=0)


def _holds_values(header: list[str]) -> bool:
    """Whether a first column of numbers belongs to a matrix, rather than holding its row labels."""
    first = headers.noun(header[0])
    labels = not first or "\\" in header[0] or first in headers.SIDE_OF
    return not labels and not any(headers.is_capacity(h) or headers.direction(h) for h in header)


def _text(value: object) -> str:
    return number_text(float(value)) if isinstance(value, float | np.floating) else str(value)


def _from_polars(series: Any) -> "Cells":
    import polars as pl

    if series.dtype.is_float() or (series.dtype.is_integer() and not series.null_count()):
        return np.asarray(series.to_numpy())
    if series.dtype.is_nested() or series.dtype == pl.Object:
        return ["" if value is None else str(value) for value in series.to_list()]
    text: pl.Series = series.cast(pl.String)
    return text


def _from_pandas(series: Any) -> "Cells":
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iuf":
        return np.asarray(series)
    cells = zip(series.tolist(), series.isna().tolist(), strict=True)
    return ["" if missing else _text(value) for value, missing in cells]
