import numpy as np
import pytest
import scipy.io

from ecgview import EcgviewError, open_record
from ecgview.formats import records_in
from tests.formats.arrays import writers
from tests.signals import ecg

TWO = np.array([ecg(seconds=1), -ecg(seconds=1)]).round(3)
CONTENT = {"rec": {"data": TWO, "fs": 500, "labels": ["II", "V5"]}}


def uncompressed(path, content):
    scipy.io.savemat(path := path.with_suffix(".mat"), content)
    return path


def npy(path, content):
    np.save(path := path.with_suffix(".npy"), TWO)
    return path


def excel(path, content):
    return writers.excel(path, {"s": [("II", "V5"), *TWO.T]})


def xls(path, content):
    return writers.xls(path, TWO.T)


WRITERS = [writers.matlab5, uncompressed, writers.matlab73, writers.hdf5, writers.npz, npy, excel, xls]


def damaged(whole, seed):
    rng, content = np.random.default_rng(seed), bytearray(whole)
    # Structure lies near the start, and in a zip file near the end.
    places = (len(content) ** rng.uniform(0.3, 1, rng.integers(1, 8))).astype(int) * rng.choice([1, 1, -1])
    for place in places % len(content):
        content[place] = rng.choice([0, 255, ord("9"), rng.integers(256)])
    return content[: places[0]] if rng.random() < 0.2 else content


@pytest.mark.parametrize("write", WRITERS)
def test_damage_yields_a_record_or_our_own_error(tmp_path, write):
    whole = (path := write(tmp_path / "rec", CONTENT)).read_bytes()
    for seed in range(40):
        path.write_bytes(damaged(whole, seed))
        records_in(tmp_path)
        try:
            record = open_record(path, fs=500)
        except EcgviewError as error:
            assert path.name in str(error)
        else:
            assert record.read(0, 50).shape == (len(record.leads), 50)


def test_an_unknown_type_of_number_in_a_matlab_file_is_refused(tmp_path):
    content = bytearray((path := uncompressed(tmp_path / "rec", {"x": TWO})).read_bytes())
    content[content.index(TWO.tobytes("F")) - 8] = 200
    path.write_bytes(content)
    with pytest.raises(EcgviewError, match="unknown type 200"):
        open_record(path)


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [(512 + 4 * 5, 3, "circle"), (1536 + 57 + 7, 200, "outside its sheet"), (1024 + 128 + 123, 99, "larger than")],
)
def test_what_would_hang_the_reading_of_an_xls_is_refused(tmp_path, place, value, cause):
    content = bytearray((path := xls(tmp_path / "rec", CONTENT)).read_bytes())
    np.testing.assert_allclose(open_record(path, fs=500).read(), TWO, atol=1e-6)
    content[place] = value
    path.write_bytes(content)
    with pytest.raises(EcgviewError, match=cause):
        open_record(path)
