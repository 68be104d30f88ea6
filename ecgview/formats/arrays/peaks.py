"""R peaks that were saved as an array."""

import math
from pathlib import Path

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.errors import RecordError
from ecgview.formats.annotations.peaks import names_peaks, peaks_in
from ecgview.formats.arrays import facts
from ecgview.formats.arrays.container import Variables
from ecgview.record import Record


def peaks_among(path: Path, found: Variables, record: Record) -> AnnotationSet:
    """The one vector of rising numbers, or the one that is named for peaks, with any texts of its length as labels."""
    vectors = {
        key[-1]: np.ravel(value[()])
        for key, value in found.items()
        if value.dtype.kind in "fiu" and 1 < max(value.shape, default=0) == math.prod(value.shape)
    }
    rising = [name for name, values in vectors.items() if (values[1:] > values[:-1]).all()]
    if len(named := list(filter(names_peaks, rising)) or rising) != 1:
        raise RecordError(f"{path} has no one vector of rising numbers; give the R peaks by themselves, in order")
    lines = [named[0], *map(str, vectors[named[0]].tolist())]
    texts = (facts.texts(value, None) for value in found.values())
    lists = (list(each[0]) if len(each) == 1 else each for each in texts)
    if labels := next((each for each in lists if len(each) == len(lines) - 1), None):
        lines = [f"{line};{label}" for line, label in zip(lines, ["label", *labels], strict=True)]
    return peaks_in(path, lines, record)
