import numpy as np
import pytest

from ecgview import EcgviewError, open_record
from ecgview.formats.references import load_file
from tests.signals import ecg

SIGNAL = np.round([ecg(250, 3), ecg(250, 3) * -2], 3)


def table(header, row, footer=""):
    rows = (row(n, n / 250, a, b) for n, (a, b) in enumerate(SIGNAL.T))
    return header + "\n".join(rows) + "\n" + footer


def comma(value):
    return f"{value:.3f}".replace(".", ",")


CLEAN = table("time (s),II (mV),V5 (mV)\n", lambda n, t, a, b: f"{t:.3f},{a:.3f},{b:.3f}")
SAVED_AS = {
    "semicolons and decimal commas": table("Zeit [s];II [mV];V5 [mV]\n", lambda n, *v: ";".join(map(comma, v))),
    "quoted decimal commas": table('"t","II_mV","V5_mV"\n', lambda n, *v: ",".join(f'"{comma(x)}"' for x in v)),
    "spaces and a units row": table("Time II V5\ns mV mV\n", lambda n, t, a, b: f" {t:8.3f} {a:8.3f} {b:8.3f}"),
    "physionet": table(
        "'Elapsed time','II','V5'\n'hh:mm:ss.mmm','mV','mV'\n", lambda n, t, a, b: f"'0:{t:06.3f}',{a},{b}"
    ),
    "sample interval": table("'sample interval','II','V5'\n'0.004 sec','mV','mV'\n", lambda n, t, a, b: f"{n},{a},{b}"),
    "milliseconds and microvolts": table(
        "time_ms\tLead II (µV)\tLead V5 (µV)\t\n", lambda n, t, a, b: f"{4 * n}\t{a * 1000:.0f}\t{b * 1000:.0f}\t"
    ),
    "preamble and footer": table(
        "Ward 7,,\nFilter: 50 Hz\nSampling rate,250,\nUnit,mV\n\nsample,ii,v5\n",
        lambda n, t, a, b: f"{n},{a},{b}",
        "End\n",
    ),
    "index and labels": table(
        "# fs = 250\n,II (mV),V5 (mV),ABP (mmHg),note\n", lambda n, t, a, b: f"{n},{a:e},{b:+},80,ok"
    ),
    "time stamps over midnight": table(
        "timestamp,II (mV),V5 (mV)\n",
        lambda n, t, a, b: f"2024-01-0{'1T23:59:59' if t < 1 else f'2T00:00:0{int(t) - 1}'}.{n % 250 * 4:03}Z,{a},{b}",
    ),
}


def opened(tmp_path, text, encoding="utf-8", **overrides):
    (tmp_path / "rec.csv").write_bytes(text.encode(encoding))
    return open_record(tmp_path / "rec.csv", **overrides)


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("cp1252", "\r\n")]
)
@pytest.mark.parametrize("form", SAVED_AS)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, form, encoding, line_end):
    record = opened(tmp_path, SAVED_AS[form].replace("\n", line_end), encoding)
    assert (record.fs, record.leads, record.uncalibrated) == (250, ("II", "V5"), set())
    np.testing.assert_allclose(record.read(), SIGNAL, atol=1e-6)


def test_a_bare_column_needs_a_rate_and_is_uncalibrated_without_a_unit(tmp_path):
    text = table("", lambda n, t, a, b: f"{a}")
    with pytest.raises(EcgviewError, match="--fs"):
        opened(tmp_path, text)
    assert "--unit" in opened(tmp_path, text, fs=250).warnings[0]
    np.testing.assert_allclose(opened(tmp_path, text, fs=250, unit="V").read()[0], 1000 * SIGNAL[0], rtol=1e-6)


def test_a_time_column_with_no_unit_and_whole_steps_is_not_guessed(tmp_path):
    with pytest.raises(EcgviewError, match="--fs"):
        opened(tmp_path, table("time,II\n", lambda n, t, a, b: f"{4 * n},{a}"))


@pytest.mark.parametrize(
    ("text", "as_comma", "as_point"),
    [("25,87\n21,245\n3,5\n" * 9, [25.87], [25, 87]), ("a;b\n" + "1,234;987\n" * 9, [1.234, 987], [1234, 987])],
)
def test_an_ambiguous_comma_gets_a_question(tmp_path, text, as_comma, as_point):
    with pytest.raises(EcgviewError, match="--decimal"):
        opened(tmp_path, text, fs=250)
    for mark, expected in ((",", as_comma), (".", as_point)):
        assert opened(tmp_path, text, fs=250, decimal=mark).read()[:, 0] == pytest.approx(expected)


def test_missing_rows_and_cells_are_gaps(tmp_path):
    lines = CLEAN.splitlines()
    lines[11] = "0.040,,0.5"
    samples = opened(tmp_path, "\n".join(lines[:101] + lines[151:])).read()
    assert np.flatnonzero(np.isnan(samples[0])).tolist() == [10, *range(100, 150)]
    assert samples.shape == SIGNAL.shape


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("0.2,O.1,0", "line 52: 'O.1' is not"),
        ("0.0,0,0", "line 52: time runs back"),
        ("0.2,0,1,0", "line 52: it has 4"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, cause):
    lines = CLEAN.splitlines()
    lines[51] = line
    with pytest.raises(EcgviewError, match=cause):
        opened(tmp_path, "\n".join(lines))


def test_a_file_with_no_ecg_says_so_and_a_channel_can_be_picked(tmp_path):
    text = CLEAN.replace("II (mV)", "Resp").replace("V5 (mV)", "Pleth")
    with pytest.raises(EcgviewError, match=r"none of its channels is an ECG \(Resp, Pleth\).*--channels"):
        opened(tmp_path, text)
    assert opened(tmp_path, text, channels=["pleth"]).leads == ("Pleth",)


def test_a_waves_csv_survives_a_spreadsheet(record, tmp_path):
    text = "My waves;;\r\n Record;Lead;Wave;Onset;Peak;Offset;Confidence\r\n;;;\r\nrec;ii;qrs;980,0;1.000;1 020;0,5\r\n"
    (tmp_path / "waves.csv").write_bytes(text.encode("utf-16"))
    assert list(load_file(tmp_path / "waves.csv", record).waves) == [("II", "QRS", 980, 1000, 1020, 0.5)]
