from pathlib import Path

import numpy as np

from ecgview.analysis.classifier.labelling import label
from tests.signals import beat_times, ecg, record_of
from tools.beat_training.judging import fold_weights, unseen_labels
from tools.beat_training.recordings import fold_of


def test_a_patient_is_in_one_fold():
    assert fold_of(Path("mitdb/201.hea")) == fold_of(Path("mitdb/202.hea"))
    for number in (100, 102, 114, 213, 221, 233):
        assert fold_of(Path(f"qtdb/sel{number}.hea")) == fold_of(Path(f"mitdb/{number}.hea"))


def test_unseen_labels_come_from_the_model_without_the_patient():
    header, record, at = Path("mitdb/119.hea"), record_of(ecg()), (beat_times(10) * 500).astype(int)
    found = unseen_labels(header, record, at).confidence
    assert np.array_equal(found, label(record, at, fold_weights(fold_of(header))).confidence)
    assert not np.array_equal(found, label(record, at).confidence)
