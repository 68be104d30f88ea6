"""EDF and BDF, on files built here."""

import edfio
import numpy as np
import pytest

from ecgview import open_record
from tests.signals import ecg


@pytest.mark.parametrize(("file", "signal"), [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_each_lead_has_its_own_baseline_where_the_ranges_are_not_centred_on_zero(tmp_path, file, signal):
    ranges = {"V1": ((-1, 3), (-2048, 2047)), "V2": ((-2, 2), (0, 4095)), "V3": ((-3, 1.5), (-4000, 500))}
    file(
        [
            signal(ecg(), 500, label=lead, physical_dimension="mV", physical_range=physical, digital_range=digital)
            for lead, (physical, digital) in ranges.items()
        ]
    ).write(tmp_path / "a")
    record = open_record(tmp_path / "a")
    np.testing.assert_allclose(record.read(), [ecg()] * 3, atol=1e-3)
    np.testing.assert_allclose(record.read(leads=["V3"])[0], ecg(), atol=1e-3)
