import numpy as np
import pytest

from ecgview.detectors.neural.decoding import decode
from ecgview.waves import PEAK, QRS

BEATS = [at for at in range(200, 3000, 200) if at != 1400]


def beats_found(sureness, faint):
    scores = np.zeros((1, 4, 3200), np.float32)
    for at, height in (dict.fromkeys(BEATS, sureness) | faint).items():
        scores[0, QRS, at - 10 : at + 10], scores[0, 3, at] = height, 1
    return decode(scores, 0.6).points[:, PEAK].tolist()


@pytest.mark.parametrize(
    ("sureness", "faint", "taken"),
    [
        (0.85, {1400: 0.35}, [1400]),
        (0.85, {1400: 0.35, 1460: 0.3}, [1400]),
        (0.999, {1400: 0.35}, []),  # a pause in a clean signal
        (0.85, {1400: 0.2}, []),
        (0.85, {680: 0.45}, []),  # no beat is missing there
    ],
)
def test_a_faint_beat_is_taken_only_where_the_rhythm_lacks_one_and_its_neighbours_are_faint_too(sureness, faint, taken):
    assert beats_found(sureness, faint) == sorted(BEATS + taken)
