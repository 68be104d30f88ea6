"""One strip, as wearables, notebooks and older programs save it."""

import gzip
import json
import sys
import zipfile

import edfio
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import soundfile

from ecgview import EcgviewError, open_record
from ecgview.formats import archive, records_in
from tests.cli.test_cli import run
from tests.signals import ecg, write_wfdb

FS = 250
MV = np.round(ecg(FS), 3)
VALUES, TIMES = MV.tolist(), (np.arange(len(MV)) / FS).tolist()
PACKETS = MV.reshape(-1, 10).tolist()


def rows(title, *columns, form="{},{}"):
    return "\n".join([title, *(form.format(*row) for row in zip(*columns, strict=True))]) + "\n"


TEXTS = {
    "sample.csv": rows("Timestamp,Sample", TIMES, VALUES),
    "units.csv": rows("time,II", TIMES, VALUES, form="{} s,{} mV"),
    "units and commas.csv": rows("time;II", TIMES, VALUES, form="{}s;{}mV").replace(".", ","),
    "set back.csv": rows("time_s,ecg", [at - 0.3 * (at >= 5) for at in TIMES], VALUES),
    "packets.csv": rows(
        "time_ms," + ",".join(f"s{n}" for n in range(10)), range(0, 10_000, 40), [str(p)[1:-1] for p in PACKETS]
    ),
    "cell.csv": f'date,signal,frequency\n2024-01-01 09:00:00,"{VALUES}",{FS}\n',
    "packets in cells.csv": rows("time_ms,ecg", range(0, 10_000, 40), PACKETS, form='{},"{}"'),
    "plain.json": json.dumps({"fs": FS, "ecg": VALUES}),
    "indented.json": json.dumps({"device": {"sampling_rate": FS}, "data": {"ecg": VALUES, "ok": True}}, indent=1),
    "rows.json": json.dumps([{"time_s": at, "ecg": value} for at, value in zip(TIMES, VALUES, strict=True)]),
    "packets.jsonl": "\n".join(json.dumps({"time_ms": 40 * n, "ecg": packet}) for n, packet in enumerate(PACKETS)),
}


def is_the_strip(record, scale=1):
    np.testing.assert_allclose(record.read(), [scale * MV], atol=1e-3 * scale)
    return record.fs == FS


@pytest.mark.parametrize("name", TEXTS)
def test_text(tmp_path, name):
    (tmp_path / name).write_text(TEXTS[name])
    assert is_the_strip(open_record(tmp_path / name)) and records_in(tmp_path) == [tmp_path / name]


def test_leads_that_are_alike_are_no_packets(tmp_path):
    np.save(tmp_path / "a.npy", np.array([MV, MV + 0.001, MV]).T)
    assert len(open_record(tmp_path / "a.npy", fs=FS).leads) == 3


def test_bids_is_described_by_the_json_beside_it(tmp_path):
    (path := tmp_path / "sub-01_physio.tsv.gz").write_bytes(
        gzip.compress(rows("", VALUES, TIMES, form="{1}\t{0}")[1:].encode())
    )
    stated = {"SamplingFrequency": FS, "Columns": ["respiratory", "cardiac"], "cardiac": {"Units": "mV"}}
    (tmp_path / "sub-01_physio.json").write_text(json.dumps(stated))
    assert is_the_strip(record := open_record(path)) and not record.uncalibrated and records_in(tmp_path) == [path]


@pytest.mark.parametrize("unit", ["m/s^2", "g", ""])
def test_an_accelerometer_is_no_lead(tmp_path, unit):
    signals = [edfio.EdfSignal(MV, FS, label=name, physical_dimension=unit) for name in "XYZ"]
    edfio.Edf([*signals, edfio.EdfSignal(MV, FS, label="ECG0", physical_dimension="mV")]).write(tmp_path / "a.edf")
    assert open_record(tmp_path / "a.edf").leads == ("ECG0",)


@pytest.mark.parametrize(
    ("version", "more"),
    [("4", {}), ("5", {"mask": MV > 0.1}), ("5", {"labels": np.array(["N"] * 20_001, object)})],
    ids=["version 4", "a mask", "many labels"],
)
def test_matlab(tmp_path, version, more):
    scipy.io.savemat(tmp_path / "a.mat", {"sig": MV, "fs": float(FS), "units": "mV", **more}, format=version)
    assert is_the_strip(record := open_record(tmp_path / "a.mat")) and not record.uncalibrated


def test_wav_is_uncalibrated_counts(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.round(1000 * MV).astype(np.int16), FS)
    assert is_the_strip(record := open_record(tmp_path / "a.wav"), 1000) and record.uncalibrated


def test_parquet_opens_or_names_what_it_needs(tmp_path, monkeypatch):
    pd.DataFrame({"time": pd.to_datetime(TIMES, unit="s"), "II (mV)": MV}).to_parquet(tmp_path / "a.parquet")
    assert is_the_strip(open_record(tmp_path / "a.parquet"))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(EcgviewError, match="needs pyarrow"):
        open_record(tmp_path / "a.parquet")


def test_hdf5_behind_a_block_of_its_own_with_a_fill_value(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=8192) as file:
        file["ecg"] = np.r_[MV, [-7.5] * 100]
        file["ecg"].attrs.update({"_FillValue": -7.5, "fs": FS})
    assert np.isnan(open_record(tmp_path / "a.h5").read()[0]).tolist() == [False] * 2500 + [True] * 100


def test_a_field_whose_name_is_not_latin(tmp_path):
    with pytest.warns(UserWarning, match="format 3.0"):
        np.save(tmp_path / "a.npy", np.rec.fromarrays([1000 * MV], names=["II (\u03bcV)"]))
    assert is_the_strip(open_record(tmp_path / "a.npy", fs=FS))


def test_a_far_cell_that_is_only_formatted(tmp_path):
    book = openpyxl.Workbook()
    for row in [("time_s", "II"), *zip(TIMES, VALUES, strict=True)]:
        book.active.append(row)
    book.active["XFD1000000"].number_format = "0.0"
    book.save(tmp_path / "a.xlsx")
    assert is_the_strip(open_record(tmp_path / "a.xlsx"))


def test_a_wfdb_record_packed_after_an_array_or_under_another_name(tmp_path):
    header = write_wfdb(tmp_path, MV, FS)
    np.save(tmp_path / "rr.npy", np.ones(300))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
        for name in ("rr.npy", "rec.hea", "rec.dat"):
            packed.write(tmp_path / name, name)
    (tmp_path / "g.hea.gz").write_bytes(gzip.compress(header.read_bytes()))
    assert is_the_strip(open_record(tmp_path / "a.zip")) and is_the_strip(open_record(tmp_path / "g.hea.gz"))


@pytest.mark.parametrize("block", [1, FS], ids=["by sample", "by second"])
def test_cardiosofts_full_disclosure_in_either_layout(tmp_path, block):
    leads = np.round(np.outer([200, 400, -100], MV)).astype(int)
    stored = ",".join(map(str, leads.reshape(3, -1, block).transpose(1, 0, 2).ravel()))
    (tmp_path / "a.xml").write_text(
        f'<CardiologyXML><FullDisclosure><SampleRate>{FS}</SampleRate><Resolution units="uVperLsb">5</Resolution>'
        f"<LeadOrder>I,2,3</LeadOrder><FullDisclosureData>{stored}</FullDisclosureData></FullDisclosure></CardiologyXML>"
    )
    np.testing.assert_allclose(open_record(tmp_path / "a.xml").read(), leads / 200, atol=1e-6)


def test_cardiosofts_exercise_strips_are_a_choice(tmp_path):
    strips = (",".join(map(str, np.round(size * MV))) for size in (2000, 1000))
    content = "".join(f'<Strip><WaveformData lead="II">{strip}</WaveformData></Strip>' for strip in strips)
    scale = f'<SampleRate>{FS}</SampleRate><Resolution units="uVperLsb">1</Resolution>'
    (path := tmp_path / "a.xml").write_text(f"<CardiologyXML><StripData>{scale}{content}</StripData></CardiologyXML>")
    assert "Left out: strip 2" in open_record(path).warnings[0] and is_the_strip(open_record(path, table="2"))


def test_a_gzip_that_is_too_large_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "ANY_RATIO_MEGABYTES", 2)
    monkeypatch.setattr(archive, "MOST_MEGABYTES", 12)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(np.random.default_rng(0).bytes(16 << 20), 1))
    unpacked = []
    monkeypatch.setattr(archive.progress, "report", lambda _, share: unpacked.append(share))
    with pytest.raises(EcgviewError, match="over the limit of 12 MB"):
        open_record(tmp_path / "a.csv.gz")
    assert max(unpacked) < 0.2


@pytest.mark.parametrize(("head", "what"), [(b"%PDF-1.7", "a PDF"), (b"\x80\x04\x95", "pickle"), (b"GDF 2.20", "GDF")])
def test_what_is_not_read_is_named(tmp_path, head, what):
    (tmp_path / "a.ecg").write_bytes(head + bytes(range(256)))
    with pytest.raises(EcgviewError, match=what):
        open_record(tmp_path / "a.ecg")


def test_the_signal_is_exported_as_it_is_read(tmp_path):
    gapped = np.array([MV, 0.5 * MV])
    gapped[1, 100:200] = np.nan
    np.save(tmp_path / "a.npy", gapped)
    words = ("--fs", 360, "--unit", "mV", "--names", "II,V5", "--invert", "v5", "--format", "signal")
    assert run("export", tmp_path / "a.npy", *words, "-o", tmp_path / "out.csv") == 0
    again = open_record(tmp_path / "out.csv")
    np.testing.assert_allclose(again.read(), gapped * [[1], [-1]], atol=1e-6)
    assert (again.fs, again.leads, again.uncalibrated) == (360, ("II", "V5"), set())


def opened(tmp_path, content, **settings):
    (tmp_path / "a.json").write_text(json.dumps(content))
    return open_record(tmp_path / "a.json", **settings)


SWAY = np.round(np.sin(np.arange(500) / 4), 3).tolist()


@pytest.mark.parametrize("axes", ["x", "xyz"])
@pytest.mark.parametrize("name", ["samples", "values", "data"])
def test_an_accelerometer_beside_the_ecg_is_never_taken_for_it(tmp_path, axes, name):
    motion = {"acc": {"fs": 50, **dict.fromkeys(axes, SWAY)}}
    assert is_the_strip(opened(tmp_path, motion | {"ecg": {"fs": FS, name: VALUES}}))
    with pytest.raises(EcgviewError, match="none of its channels is an ECG"):
        opened(tmp_path, motion)


@pytest.mark.parametrize("size", [25, 73, 125, 250])
@pytest.mark.parametrize("stated", [{"fs": FS}, {}])
def test_timed_packets_of_any_size_are_one_lead_with_a_gap_where_one_was_lost(tmp_path, size, stated):
    signal, late = np.r_[MV, MV], np.random.default_rng(0).uniform(0, 1, 200) * size / 10
    starts = [at for at in range(0, len(MV) + 8 * size, size)[:90] if at != 5 * size]
    data = [
        {"timestamp": 1.7e12 + 4 * at + round(lag), "samples": signal[at : at + size].tolist()}
        for at, lag in zip(starts, late, strict=False)
    ]
    record = opened(tmp_path, stated | {"data": data})
    signal[5 * size : 6 * size] = np.nan
    assert record.fs == pytest.approx(FS, rel=0.005)
    np.testing.assert_allclose(record.read(), [signal[: starts[-1] + size]], atol=1e-6)


def test_json_as_pandas_writes_it_by_default(tmp_path):
    pd.DataFrame({"time_s": TIMES, "II (mV)": MV}).to_json(tmp_path / "a.json")
    assert is_the_strip(open_record(tmp_path / "a.json"))


@pytest.mark.parametrize(("name", "unit"), [("ECG_RR", "ms"), ("ECG lead off", ""), ("V", "L"), ("I", "mA")])
def test_a_channel_that_is_no_voltage_is_no_lead(tmp_path, name, unit):
    signals = [edfio.EdfSignal(MV, FS, label=n, physical_dimension=u) for n, u in (("ECG", "mV"), (name, unit))]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert open_record(tmp_path / "a.edf").leads == ("ECG",)


@pytest.mark.parametrize("stamp", ["time", "seq"])
@pytest.mark.parametrize("size", [50, 125])
def test_packets_go_by_a_date_or_a_counter_even_if_some_come_twice_or_out_of_turn(tmp_path, stamp, size):
    order = [0, 1, 3, 2, 4, 4, *range(5, len(MV) // size)]
    stamps = (
        order
        if stamp == "seq"
        else [str(np.datetime64("2024-01-01", "ms") + np.timedelta64(4 * size * n, "ms")) for n in order]
    )
    data = [{stamp: at, "samples": VALUES[n * size : (n + 1) * size]} for at, n in zip(stamps, order, strict=True)]
    assert is_the_strip(opened(tmp_path, {"fs": FS, "data": data}))
