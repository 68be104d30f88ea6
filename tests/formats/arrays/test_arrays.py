import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

from ecgview import EcgviewError, open_record
from ecgview.formats import records_in, skipped_tables_notice
from ecgview.formats.assemble import QuestionError
from ecgview.leads import TWELVE
from tests.formats.arrays import writers
from tests.signals import ecg

ONE = ecg(seconds=4)
TWO, TIME = np.array([ONE, -2 * ONE]), np.arange(len(ONE)) / 500
NESTING = [writers.matlab5, writers.matlab73, writers.hdf5]


@pytest.fixture(params=[*NESTING, writers.npz])
def save(request, tmp_path):
    return lambda **content: request.param(tmp_path / "rec", content)


def needs(path, **given):
    with pytest.raises(QuestionError) as raised:
        open_record(path, **given)
    return raised.value.needs


@pytest.mark.parametrize("matrix", [TWO, TWO.T])
def test_a_matrix_either_way_round_with_its_description(save, matrix):
    record = open_record(save(data=1000 * matrix, Fs=500, labels=["Lead II", "V5"], units="µV"))
    assert (record.fs, record.leads, record.warnings) == (500, ("II", "V5"), ())
    np.testing.assert_allclose(record.read(), TWO, atol=1e-6)


@pytest.mark.parametrize("write", NESTING)
def test_each_struct_keeps_its_own_rate(tmp_path, write):
    path = write(tmp_path / "rec", {"a": {"x": ONE, "fs": 500}, "b": {"x": ONE, "fs": 360}, "c": {"x": ONE}})
    assert needs(path) == ("table",) and needs(path, table="c.x") == ("fs",)
    first, second = (open_record(path, table=name) for name in ("a.x", "/b/x"))
    assert (first.fs, second.fs) == (500, 360) and first.fingerprint != second.fingerprint
    assert "Left out: a.x, c.x" in second.warnings[0]


@pytest.mark.parametrize(
    "beside", [{}, {"freq": 50}, {"fs": 1000, "fs_new": 500}, {"fs": 25, "resp": np.sin(np.arange(200) / 9)}]
)
def test_a_rate_in_doubt_is_asked_for(save, beside):
    assert needs(save(ecg=ONE, **beside)) == ("fs",)


def test_a_rate_named_after_the_variable_and_peaks_that_are_no_signal(save):
    record = open_record(save(ecg=ONE, fs_ecg=500, fs_resp=25, ecg_peaks=np.arange(150) * 9))
    assert (record.fs, record.n_samples) == (500, 2000) and "Left out: ecg_peaks" in record.warnings[0]


def test_a_scale_of_unknown_meaning_leaves_the_unit_open(save):
    counts = open_record(save(ecg=np.round(200 * ONE), fs=500, units="mV", gain=200))
    assert counts.lacks_unit and "gain: 200" in counts.warnings[0]
    assert not open_record(save(ecg=ONE, fs=500, units="mV", gain=200)).uncalibrated


def test_vectors_side_by_side_with_a_gap_in_their_times(save):
    kept = np.r_[:700, 800:2000]
    record = open_record(save(t=TIME[kept], II=ONE[kept], V5=-2 * ONE[kept], units="mV"))
    assert (record.fs, record.leads) == (500, ("II", "V5"))
    np.testing.assert_allclose(record.read(), np.where(np.isin(np.arange(2000), kept), TWO, np.nan), atol=1e-6)


def test_vectors_without_a_leads_name_are_asked_about(save):
    assert needs(save(a=ONE, b=ONE, fs=500)) == ("channels",)


def test_the_time_column_and_its_unit_can_be_given(tmp_path):
    np.save(path := tmp_path / "rec.npy", np.c_[1000 * TIME, ONE, 500 * TIME])
    assert needs(path) == ("time_unit",)
    assert open_record(path, time_unit="ms").fs == 500 and open_record(path, time_column=3, time_unit="ms").fs == 1000
    assert len(open_record(path, time_column="none", fs=500).leads) == 3


def test_x_and_y_as_for_a_plot(save):
    record = open_record(save(x=TIME, y=ONE))
    assert (record.fs, record.leads) == (500, ("ECG",))


def test_times_that_run_backwards_are_a_question(save):
    path = save(time=np.roll(TIME, 9), ecg=ONE, ecg_quality=ONE, fs=500)
    assert needs(path) == ("time_column",) and open_record(path, time_column="none").leads == ("ecg",)


def test_a_variable_for_each_of_many_patients(save):
    path = save(**{f"ecg{number}": number * ONE[:300] for number in range(1, 41)}, fs=500)
    assert needs(path) == ("table",) and open_record(path, table="ecg7").leads == ("ecg7",)


def test_a_variable_is_chosen_inside_an_archive(save, tmp_path):
    with zipfile.ZipFile(packed := tmp_path / "packed.zip", "w") as archive:
        archive.write(path := save(a=TWO, b=3 * TWO, fs=500), path.name)
    assert needs(packed) == ("table",)
    np.testing.assert_allclose(open_record(packed, table="b").read(), 3 * TWO, atol=1e-6)


def test_a_squarish_matrix_needs_a_direction(save):
    path = save(data=np.tile(ONE[:400], (40, 1)), fs=500)
    assert needs(path) == ("direction",) and open_record(path, direction="rows").n_samples == 400


def test_twelve_rows_are_named_only_if_the_limb_leads_fit(tmp_path):
    one, two = ONE, np.roll(ONE, 9)
    rows = np.array([one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2, *[ONE] * 6])
    np.save(tmp_path / "usual.npy", rows)
    np.save(tmp_path / "other.npy", rows[[0, 1, 2, 4, 3, *range(5, 12)]])
    assert open_record(tmp_path / "usual.npy", fs=500).leads == TWELVE
    other = open_record(tmp_path / "other.npy", fs=500)
    np.testing.assert_allclose(other.read(), rows, atol=1e-6)
    assert other.leads == TWELVE and other.channels[3] == "ECG4" and "III, aVL, aVR, aVF" in other.warnings[0]
    np.save(tmp_path / "none.npy", rows[[0, 1, 2, 3, 6, *range(5, 12)]])
    assert open_record(tmp_path / "none.npy", fs=500).leads[:2] == ("ECG1", "ECG2")


def test_nothing_is_unpickled(tmp_path):
    class Trace:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    np.save(tmp_path / "a.npy", np.array([Trace()]))
    np.savez(tmp_path / "b.npz", ecg=ONE, fs=500, notes=np.array([Trace()]))
    with pytest.raises(EcgviewError, match="pickled"):
        open_record(tmp_path / "a.npy")
    assert "notes (pickled)" in open_record(tmp_path / "b.npz").warnings[0] and not (tmp_path / "ran").exists()


def test_hdf5_leads_to_no_other_file(tmp_path):
    other = writers.hdf5(tmp_path / "other", {"ecg": ONE})
    ONE.tofile(tmp_path / "raw")
    with h5py.File(tmp_path / "rec.h5", "w") as file:
        file["linked"], file["soft"], file["loop"] = h5py.ExternalLink(other, "/"), h5py.SoftLink("/linked/ecg"), file
        file.create_dataset("outside", ONE.shape, float, external=[(tmp_path / "raw", 0, ONE.nbytes)])
        layout = h5py.VirtualLayout(ONE.shape, float)
        layout[:] = h5py.VirtualSource(other, "ecg", ONE.shape)
        file.create_virtual_dataset("virtual", layout)
    with pytest.raises(EcgviewError, match=r"no vector.*linked \(in another file\), outside .*virtual"):
        open_record(tmp_path / "rec.h5", fs=500)


def test_what_would_unpack_past_the_limit_is_refused(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("ecg", (1 << 30,), float, chunks=(4096,))
    with (tmp_path / "b.npy").open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": (1 << 30,)})
    packed = zlib.compress(struct.pack("<II", 14, 3 << 30))
    (tmp_path / "c.mat").write_bytes(b"MATLAB".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed)
    for path in tmp_path.iterdir():
        with pytest.raises(EcgviewError, match="2048 MB limit"):
            open_record(path, fs=500)


@pytest.mark.parametrize("axes", [(0, 1, 2), (0, 2, 1)])
def test_a_stack_is_a_choice_of_recordings_even_if_they_outnumber_the_samples(save, axes):
    sizes = np.random.default_rng(0).uniform(0.5, 2, 600)
    path = save(data=(sizes[:, None, None] * TWO[:, 240:740]).transpose(axes), fs=500)
    assert needs(path) == ("table",)
    np.testing.assert_allclose(open_record(path, table="600").read(), sizes[-1] * TWO[:, 240:740], atol=1e-6)


def test_a_matlab_file_with_a_wfdb_header_opens_through_it(tmp_path):
    scipy.io.savemat(tmp_path / "rec.mat", {"val": (1000 * ONE).astype("<i2")})
    (tmp_path / "rec.hea").write_text("rec 1 500 2000\nrec.mat 16+184 1000/mV\n")
    assert records_in(tmp_path) == [tmp_path / "rec.hea"]
    np.testing.assert_allclose(open_record(tmp_path / "rec.mat").read()[0], ONE, atol=1.1e-3)


def test_labels_and_lists_are_no_patients(tmp_path):
    rng = np.random.default_rng(0)
    np.save(tmp_path / "labels.npy", rng.integers(0, 5, 500))
    writers.matlab5(tmp_path / "peaks", {"r": np.arange(300) * 400})
    writers.excel(tmp_path / "list", {"all": [("id", "age"), *enumerate(rng.integers(20, 90, 300))]})
    kept = [writers.hdf5(tmp_path / "a", {"x": ONE}), writers.excel(tmp_path / "b", {"s": TWO.T})]
    (broken := tmp_path / "c.npy").write_bytes((tmp_path / "labels.npy").read_bytes()[:500])
    assert records_in(tmp_path) == [*kept, broken]
    assert "labels.npy, list.xlsx, peaks.mat" in skipped_tables_notice(tmp_path)


def structs(*fields, rows):
    return np.array(rows, [(field, object) for field in fields])


def test_an_array_of_structs_holds_the_leads(tmp_path):
    rows = [("II", TWO[0], 500, "mV"), ("V5", 1000 * TWO[1], 500, "uV")]
    scipy.io.savemat(tmp_path / "rec.mat", {"ch": structs("name", "data", "fs", "units", rows=rows)})
    record = open_record(tmp_path / "rec.mat")
    assert (record.fs, record.leads) == (500, ("II", "V5"))
    np.testing.assert_allclose(record.read(), TWO, atol=1e-6)


def test_an_array_of_structs_describes_a_matrix(tmp_path):
    described = structs("label", "unit", rows=[("II", "uV"), ("V5", "uV")])
    scipy.io.savemat(tmp_path / "rec.mat", {"data": 1000 * TWO, "fs": 500, "chan": described})
    record = open_record(tmp_path / "rec.mat")
    assert record.leads == ("II", "V5")
    np.testing.assert_allclose(record.read(), TWO, atol=1e-6)


@pytest.mark.parametrize("write", NESTING)
def test_the_rate_of_another_signal_is_not_taken(tmp_path, write):
    assert needs(write(tmp_path / "rec", {"ecg": {"data": ONE}, "resp": {"fs": 25}})) == ("fs",)
    assert needs(write(tmp_path / "rec", {"ecg": {"data": ONE}, "b": {"x": np.zeros((3, 200)), "fs": 25}})) == ("fs",)


def test_numpy_dates_are_times(tmp_path):
    stamps = np.datetime64("2020-01-01T10:00") + np.arange(len(ONE)) * np.timedelta64(2, "ms")
    assert open_record(writers.npz(tmp_path / "rec", {"time": stamps, "ecg": ONE})).fs == 500


def test_numbered_datasets_keep_their_order(tmp_path):
    path = writers.hdf5(tmp_path / "rec", {"fs": 500} | {f"ch{n}": n * ONE for n in range(1, 12)})
    np.testing.assert_allclose(open_record(path, unit="mV").read(), np.outer(range(1, 12), ONE), atol=1e-5)
