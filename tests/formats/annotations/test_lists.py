"""Lists of R peaks, and the beats CSV."""

import edfio
import numpy as np
import pytest
import scipy.io

from ecgview import EcgviewError, label_beats, open_record
from ecgview.cli import main
from ecgview.formats.references import load_file, load_reference, references_beside
from tests.signals import ecg, write_wfdb

BEATS = list(range(250, 5000, 500))


def lines(form, title="", scale=1):
    return title + "".join(form.format(at * scale, i=i) + "\n" for i, at in enumerate(BEATS))


@pytest.fixture
def loaded(tmp_path, record):
    def write_and_load(text, name="list.csv", encoding="utf-8", record=record):
        (tmp_path / name).write_text(text, encoding, newline="")
        return load_file(tmp_path / name, record)

    return write_and_load


LISTS = {
    "samples": lines("{}"),
    "titled": lines("{}", "R\n"),
    "savetxt": lines("{:.18e}", "# peaks\n"),
    "thousands": lines('"{:,}"', "sample\n"),
    "seconds": lines("{:.3f}", scale=0.002),
    "decimal comma": lines("{:.3f}", scale=0.002).replace(".", ","),
    "milliseconds": lines("{}", "R (ms)\r\n", 2),
    "bare milliseconds": lines("{}", scale=2),
    "pandas": lines("{i},{}", ",0\n"),
    "pandas without its index": lines("{}", "0\n"),
    "pandas titled": lines("{i},{}", ",ECG_R_Peaks\n"),
    "columns": lines("{i};{:.1f};1", "Beat;Time (s);RR (s)\n", 0.002).replace(".", ","),
    "with text": lines("{:.1f},normal", "seconds,kind\n", 0.002),
    "row": ",".join(map(str, BEATS)),
    "row of seconds": "\t".join(f"{at / 500}" for at in BEATS).replace(".", ","),
    "python": str(BEATS),
    "sorted down": "sample\n" + "\n".join(map(str, BEATS[::-1])),
}


@pytest.mark.parametrize("kind", LISTS)
@pytest.mark.parametrize(("name", "encoding"), [("a.csv", "utf-8-sig"), ("a.txt", "utf-16"), ("a.peaks", "ascii")])
def test_a_list_of_peaks(loaded, kind, name, encoding):
    labels = loaded(LISTS[kind], name, encoding)
    assert [tuple(wave[:5]) for wave in labels.waves] == [("all", "QRS", None, at, None) for at in BEATS]
    assert labels.kinds == ("QRS",) and "".join(labels.beats.symbol) == "N" * 10 * (kind == "with text")


def test_the_signal_tells_milliseconds_that_would_fit_as_samples(loaded):
    assert loaded("500\n1500\n2500\n3500\n4500\n").waves.anchor.tolist() == BEATS[:5]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("400\n900\n1400\n1900\n", "does not say what its numbers are"),
        (lines("{i},{}"), "does not say what its numbers are"),
        ("0.98\n1.01\n0.99\n", "must rise"),
        ("RR (s)\n0.9\n1.5\n2.1\n", "lists intervals"),
        (lines("{}", "sample\n", 2), "stay within the record"),
        ("250\n750\nlost\n1750\n", "line 3: 'lost'"),
        ("a,b\n250,260\n", "title one 'sample' or 'seconds'"),
        ("", "is no waves CSV"),
        ("PK\x03\x04", "save the annotations as CSV"),
    ],
)
def test_a_doubtful_list_is_refused(loaded, text, complaint):
    with pytest.raises(EcgviewError, match=complaint):
        loaded(text)


def test_lists_beside_a_record_are_offered_but_signals_are_not(tmp_path, record):
    (tmp_path / "rec-peaks.txt").write_text(lines("{}"))
    (tmp_path / "rec-beats.csv").write_text(lines("rec,{},N", "record,sample,label\n"))
    (tmp_path / "rec-qrs.csv").write_text("\n".join(map(str, ecg())))
    assert set(references_beside(record)) == {"rec-peaks.txt", "rec-beats.csv"}


def as_german_excel(text):
    title, *rows = (line.split(",") for line in text.splitlines())
    rows = [
        [str(int(row[0])), f"{int(row[1]):,}".replace(",", "."), *(c.replace(".", ",") for c in row[2:])]
        for row in rows
    ]
    return "".join(";".join(row) + "\r\n" for row in [title, *sorted(rows, key=lambda row: row[3]), [""] * 8])


@pytest.mark.parametrize("save", [str, as_german_excel])
def test_the_beats_csv_loads_again(tmp_path, loaded, save):
    header = write_wfdb(tmp_path, [ecg(), ecg()], name="007")
    record, labels, rhythms = open_record(header), "NVN/NNAaNN", ["N"] * 4 + ["AFIB"] * 4 + [""] * 2
    rows = "".join(f"007,{at},{label},{rhythm}\n" for at, label, rhythm in zip(BEATS, labels, rhythms, strict=True))
    loaded(f"record,sample,label,rhythm\nother,9,V,\n{rows}", record=record)
    assert main(["beats", str(header), "--from", str(tmp_path / "list.csv"), "-o", str(tmp_path / "out.csv")]) == 0
    loaded(save((tmp_path / "out.csv").read_text("utf-8-sig")), "saved.csv", "utf-8-sig", record)
    again = label_beats(record, source=str(tmp_path / "saved.csv"))
    assert [(b.sample, b.label, b.rhythm) for b in again] == list(zip(BEATS, labels, rhythms, strict=True))


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("rec,250,X", "line 2: the label 'X'"),
        ("rec,5000,N", "no beat within the record's 5000 samples"),
        ("rec,250,N\nrec,250,V", "line 3: there is already a beat"),
        ("other,250,N", "no beats of record rec; it has other"),
    ],
)
def test_a_bad_beat_is_named(loaded, rows, complaint):
    with pytest.raises(EcgviewError, match=complaint):
        loaded(f"record,sample,label\n{rows}\n")


def test_rows_that_are_no_beats_are_skipped(tmp_path, loaded):
    record = open_record(write_wfdb(tmp_path, [ecg(), ecg()], name="007"))
    loaded("sample,symbol\n18,+\n250,N\n400,~\n750,V\n", record=record)
    beats = label_beats(record, source=str(tmp_path / "list.csv"))
    assert [(beat.sample, beat.label) for beat in beats] == [(250, "N"), (750, "V")]


TRUE = "NNNVNNNSNN"
WORDS = {"N": "Normal", "V": "PVC", "S": "pac"}
LABELLED = {
    "seconds": ["time_s,label", *(f"{at / 500},{label}" for at, label in zip(BEATS, TRUE, strict=True))],
    "any title": ["sample;Art", *(f"{at};{label}" for at, label in zip(BEATS, TRUE, strict=True))],
    "with the record": ["record,sample,type", *(f"rec,{at},{label}" for at, label in zip(BEATS, TRUE, strict=True))],
    "MNE": ["# onset, duration, description", *(f"{a / 500},0,{WORDS[b]}" for a, b in zip(BEATS, TRUE, strict=True))],
    "no titles, small letters": [f"{label.lower()}\t{at}" for at, label in zip(BEATS, TRUE, strict=True)],
    "rdann": [
        "      Time   Sample #  Type  Sub Chan  Num\tAux",
        "    0:00.020       10     +    0    0    0\t(N",
        *(f"    0:{at / 500:06.3f} {at:8} {label:>5}    0    0    0" for at, label in zip(BEATS, TRUE, strict=True)),
    ],
}


@pytest.mark.parametrize("kind", LABELLED)
def test_labels_are_kept_whatever_the_columns_are_called(loaded, kind):
    beats = loaded("\n".join(LABELLED[kind]) + "\n").beats
    assert (beats.at.tolist(), "".join(beats.symbol)) == (BEATS, TRUE)
    assert [span.name for span in beats.rhythms] == ["N"] * (kind == "rdann")


def test_labels_that_are_not_understood_are_never_dropped(loaded):
    with pytest.raises(EcgviewError, match="the labels in class must be letters"):
        loaded("seconds,class\n0.5,0\n1.5,0\n2.5,1\n")


def test_a_list_of_a_longer_recording_is_cut_with_a_warning(loaded):
    labels = loaded("\n".join(map(str, range(250, 20_000, 500))))
    assert labels.waves.anchor.tolist() == BEATS and "30 of its beats lie beyond" in labels.warnings[0]


def test_peaks_in_an_array_file(record, tmp_path):
    np.save(tmp_path / "a.npy", BEATS)
    scipy.io.savemat(tmp_path / "a.mat", {"fs": 500, "R_peak": np.array([BEATS]).T, "type": TRUE})
    plain, labelled = (load_file(tmp_path / name, record) for name in ("a.npy", "a.mat"))
    assert plain.waves.anchor.tolist() == labelled.beats.at.tolist() == BEATS and "".join(labelled.beats.symbol) == TRUE


def test_beats_among_the_annotations_of_edf(tmp_path):
    texts = [(0.1, "Recording starts"), *((at / 500, label) for at, label in zip(BEATS, TRUE, strict=True))]
    signal = edfio.EdfSignal(ecg(), 500, label="ECG", physical_dimension="mV")
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(at, None, text) for at, text in texts]).write(
        tmp_path / "a.edf"
    )
    labels = load_reference("embedded", open_record(tmp_path / "a.edf"))
    assert (labels.beats.at.tolist(), "".join(labels.beats.symbol), labels.notes[0].text) == (BEATS, TRUE, texts[0][1])


def with_columns(titles, *columns):
    return "\n".join([titles, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


RIGHT = "NNNVNNNVNN"


@pytest.mark.parametrize("time", ["sample", "r_peak"])
def test_of_two_columns_of_labels_none_is_taken_in_silence(loaded, time):
    with pytest.raises(EcgviewError, match="predicted, truth; title the right column 'label'"):
        loaded(with_columns(f"{time},predicted,truth", BEATS, "N" * 10, RIGHT))
    found = loaded(with_columns(f"{time},label,corrected", BEATS, "N" * 10, RIGHT))
    assert "not of corrected" in found.warnings[0]


@pytest.mark.parametrize(("title", "cells"), [("is_pvc", "0001000100"), ("quality", "AABAAAABAA")])
def test_a_column_of_other_codes_is_named_and_not_read(loaded, title, cells):
    found = loaded(with_columns(f"sample,{title}", BEATS, cells))
    assert f"no labels were read from {title}" in found.warnings[0] and "A" not in found.beats.symbol


def test_a_readers_initial_is_no_label_and_a_beats_number_is_no_time(loaded):
    found = loaded(with_columns("beat,time,rater,verdict", range(1, 11), np.divide(BEATS, 500), "A" * 10, RIGHT))
    assert "".join(found.beats.symbol) == RIGHT and found.beats.at.tolist() == BEATS and not found.warnings
