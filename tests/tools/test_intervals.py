import numpy as np

from tools.model_card.intervals import cell


def test_a_patients_records_are_resampled_together():
    rows = [(patient, np.full((100, 1), value)) for patient, value in (("a", 0), ("b", 10)) for _ in range(20)]
    assert cell(rows, np.mean, 0) == "5 (0 to 10)"
    assert cell(rows[:20], np.mean, 0) == "0"
