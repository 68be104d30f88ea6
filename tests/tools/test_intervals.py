import numpy as np

from tools.model_card.intervals import cells


def test_a_patients_records_are_resampled_together():
    rows = [(patient, np.full((100, 1), value)) for patient, value in (("a", 0), ("b", 10)) for _ in range(20)]
    assert cells([rows], np.mean, 0) == ["5 (0 to 10)"]
    assert cells([rows[:20]], np.mean, 0) == ["0"]


def test_the_change_is_paired_by_patient():
    old = [(patient, np.array([10.0 * patient])) for patient in range(30)]
    assert cells([old, [(patient, value - 1) for patient, value in old]], np.mean, 1)[2] == "-1.0 (-1.0 to -1.0)"
