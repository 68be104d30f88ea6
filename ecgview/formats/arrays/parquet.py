"""Parquet, where pyarrow is installed."""

from pathlib import Path

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.arrays import variables
from ecgview.formats.arrays.container import Variables, check_size, library_errors
from ecgview.formats.arrays.nested import variables_in
from ecgview.formats.arrays.numpy_files import with_seconds
from ecgview.formats.source import Overrides, Source


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith(b"PAR1")


def _variables(path: Path) -> Variables:
    try:
        from pyarrow import parquet, types
    except ImportError as error:
        raise RecordError("it is Parquet, which needs pyarrow; run 'pip install pyarrow', or save it as CSV") from error
    with library_errors(), path.open("rb") as stream:
        file = parquet.ParquetFile(stream)
        check_size(8 * file.metadata.num_rows * file.metadata.num_columns)
        check_size(sum(file.metadata.row_group(n).total_byte_size for n in range(file.num_row_groups)))
        table = file.read()
        if any(types.is_nested(field.type) for field in table.schema):
            return variables_in(table.to_pylist())
        columns = {(name,): np.asarray(column) for name, column in zip(table.column_names, table.columns, strict=True)}
    return with_seconds({key: values for key, values in columns.items() if values.dtype.kind in "fiuMm"})


def open_source(path: Path, overrides: Overrides) -> Source:
    return variables.source_of("parquet", path, _variables(path), overrides, ())


def holds_samples(path: Path) -> bool:
    return variables.hold_samples(_variables(path))
