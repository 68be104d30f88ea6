"""A table of beats keeps its rhythms and its rows, or says what it leaves out."""

import edfio
import numpy as np
import pytest
import wfdb

from ecgview import EcgviewError, label_beats, open_record
from ecgview.api.analysing import LabelledBeat
from ecgview.cli import main
from ecgview.formats.references import load_file, load_reference
from tests.signals import ecg

BEATS = list(range(250, 5000, 500))
ROWS = sorted(
    [
        *((at, "N", "") for at in BEATS if not 1900 < at < 3400),
        *((10, "+", "(AFIB"), (1900, "[", ""), (1950, "+", "(VFL"), (2250, "!", ""), (3400, "]", "")),
        (3500, "+", "(N"),
    ]
)


@pytest.fixture
def loaded(tmp_path, record):
    def write_and_load(*lines):
        (tmp_path / "list.csv").write_text("\n".join(lines) + "\n", "utf-8")
        return load_file(tmp_path / "list.csv", record)

    return write_and_load


@pytest.fixture
def reference(header):
    at, symbols, notes = map(list, zip(*ROWS, strict=True))
    wfdb.wrann("rec", "atr", np.array(at), symbols, aux_note=notes, write_dir=str(header.parent))
    return load_reference("atr", open_record(header))


def embedded(folder, texts):
    notes = [edfio.EdfAnnotation(at / 500, None, text) for at, text in texts]
    edfio.Edf([edfio.EdfSignal(ecg(), 500, label="ECG")], annotations=notes).write(folder / "a.edf")
    return load_reference("embedded", open_record(folder / "a.edf"))


@pytest.mark.parametrize(
    ("titles", "form"),
    [
        ("sample,symbol,aux_note", "{at},{symbol},{note}"),
        ("sample,label,rhythm", "{at},{symbol},{note}"),
        ("time,symbol,aux", "{seconds},{symbol},{note}"),
        ("", "    0:{seconds:06.3f} {at:8} {symbol:>5}    {subtype}    0    0\t{note}"),
    ],
    ids=["wfdb-python", "rhythm", "seconds", "rdann"],
)
def test_a_table_of_annotations_has_the_rhythms_of_their_file(loaded, reference, titles, form):
    rows = [form.format(at=at, seconds=at / 500, symbol=s, note=note, subtype=int(s == "!")) for at, s, note in ROWS]
    found = loaded(*filter(None, [titles, *rows]))
    assert [span.name for span in found.beats.rhythms] == ["AFIB", "VFL", "N"]
    assert (found.beats.rhythms, found.flutter, found.warnings) == (reference.beats.rhythms, reference.flutter, ())
    assert found.beats.at.tolist() == reference.beats.at.tolist()


def test_edf_annotations_have_them_too(tmp_path, reference):
    found = embedded(tmp_path, [(at, note or symbol) for at, symbol, note in ROWS])
    assert (found.beats.rhythms, found.warnings) == (reference.beats.rhythms, ())


def test_brackets_alone_are_flutter_and_its_waves_alone_a_warning(loaded):
    rows = [f"{at},{symbol}" for at, symbol, _ in ROWS]
    assert loaded("sample,label", *rows).beats.rhythms == ((1901, 3401, "VFL"),)
    assert "1 flutter waves" in loaded("sample,label", *(row for row in rows if row[-1] not in "[]")).warnings[0]


def test_our_beats_csv_says_that_it_cannot_hold_flutter(header, reference):
    path = header.with_name("out.csv")
    assert main(["export", str(header), "--from", "atr", "--format", "beats", "-o", str(path)]) == 0
    (warning,) = load_file(path, open_record(header)).warnings
    assert "3.5 to 7.5 s" in warning and "ventricular flutter" in warning


@pytest.mark.parametrize("titles", ["sample,label,Rhythm", "r_peak,label,rhythm_label"])
@pytest.mark.parametrize("name", ["AF", "afib", "Atrial fibrillation"])
def test_fibrillation_in_any_spelling(loaded, titles, name):
    assert loaded(titles, *(f"{at},N,{name}" for at in BEATS)).beats.rhythms == ((0, 5000, "AFIB"),)


def test_af_beside_afib_is_another_rhythm(loaded):
    found = loaded("sample,label,rhythm", "250,N,AF", "750,N,AFIB")
    assert [span.name for span in found.beats.rhythms] == ["AF", "AFIB"]


@pytest.mark.parametrize("cell", ["3.24O", "#DIV/0!", "NA", ""])
@pytest.mark.parametrize("row", [0, 3, 9])
def test_a_time_that_is_no_number_is_refused_with_its_line(loaded, cell, row):
    times = [cell if index == row else str(at / 500) for index, at in enumerate(BEATS)]
    with pytest.raises(EcgviewError, match=f"line {row + 2}: '{cell}'"):
        loaded("time_s,label", *(f"{time},N" for time in times))
    if cell:
        with pytest.raises(EcgviewError, match=f"line {row + 2}: '{cell}'"):
            loaded("time_s", *times)


def test_a_spoilt_line_of_rdann_is_refused(loaded):
    with pytest.raises(EcgviewError, match="line 2"):
        loaded("0:00.500  250  N  0  0  0", "0:01.500  75O  N  0  0  0")


@pytest.mark.parametrize("mark", [" ", "\xa0", "\u202f", "'"])
def test_thousands_separators(loaded, mark):
    assert loaded("sample;type", *(f"{at:,};N".replace(",", mark) for at in BEATS)).beats.at.tolist() == BEATS


@pytest.mark.parametrize("titles", ["qrs_onset,r_peak,qrs_offset", "onset_sample,peak,end"])
def test_a_beat_lies_at_its_peak_and_not_at_its_onset(loaded, titles):
    assert loaded(f"{titles},label", *(f"{at - 20},{at},{at + 20},N" for at in BEATS)).beats.at.tolist() == BEATS


def test_audacitys_points_are_read_and_its_spans_refused(loaded):
    assert loaded(*(f"{at / 500}\t{at / 500}\tN" for at in BEATS)).beats.at.tolist() == BEATS
    with pytest.raises(EcgviewError, match="2 columns of numbers"):
        loaded(*(f"{at / 500}\t{at / 500 + 0.1}\tN" for at in BEATS))


def test_json_is_named(loaded):
    with pytest.raises(EcgviewError, match="is JSON"):
        loaded('{"sample": [250, 750], "label": ["N", "V"]}')


def test_edf_beats_go_by_their_names_and_others_are_named(tmp_path):
    texts = ["N", "Premature ventricular contraction", "V-beat", "Premature atrial contraction", "Extrasystole"]
    found = embedded(tmp_path, [(0, "Recording starts"), *zip(BEATS, texts, strict=False)])
    assert "".join(found.beats.symbol) == "NVVA" and "notes: 'Extrasystole' (1)." in found.warnings[0]


def test_the_printed_score_has_the_row_as_in_bxb(header, reference, capsys):
    assert main(["score", str(header), "--reference", "atr", "--test", "atr"]) == 0
    assert "\nS as in bxb " in capsys.readouterr().out


RHYTHMS = ["AFIB"] * 4 + ["N"] * 6
SPANS = ((0, 2000, "AFIB"), (2000, 5000, "N"))


def with_rhythms(cells):
    return [f"{at},N,{cell}" for at, cell in zip(BEATS, cells, strict=True)]


@pytest.mark.parametrize("time", ["sample", "r_peak"])
def test_a_rhythm_that_is_named_only_where_it_changes_holds(loaded, time):
    found = loaded(f"{time},symbol,rhythm", *with_rhythms(["AF", "", "", "", "N", *[""] * 5]))
    assert (found.beats.rhythms, found.warnings) == (SPANS, ())


def test_rhythms_of_single_beats_that_may_be_changes_are_a_warning(loaded):
    found = loaded("sample,symbol,rhythm", *with_rhythms(["AFIB", *[""] * 4] * 2))
    assert found.beats.rhythms == ((0, 500, "AFIB"), (2500, 3000, "AFIB")) and "2 single beats" in found.warnings[0]


def test_in_our_own_beats_an_empty_rhythm_is_none(loaded, record):
    cells = ["AFIB", "", "", "", "VT", *[""] * 5]
    found = loaded("sample,label,rhythm,time_s,confidence", *(f"{row},," for row in with_rhythms(cells)))
    assert found.beats.rhythms == ((0, 500, "AFIB"), (2000, 2500, "VT"))
    beats = [LabelledBeat(at, at / 500, "N", cell, None) for at, cell in zip(BEATS, cells, strict=True)]
    with pytest.warns(match="2 single beats"):
        assert [beat.rhythm for beat in label_beats(record, source=beats)] == cells


@pytest.mark.parametrize("titles", ["sample,symbol,ritmo", "r_peak,type,class"])
def test_a_column_of_rhythms_is_known_by_its_cells(loaded, titles):
    found = loaded(titles, *with_rhythms(RHYTHMS))
    assert (found.beats.rhythms, found.warnings) == (SPANS, ())


@pytest.mark.parametrize(("title", "cells"), [("reader", ["AF"] * 10), ("rhythm_code", "1111000000")])
def test_a_column_that_may_hold_rhythms_is_named(loaded, title, cells):
    found = loaded(f"sample,symbol,{title}", *with_rhythms(cells))
    assert not found.beats.rhythms and f"no rhythms were read from {title}" in found.warnings[0]


@pytest.mark.parametrize(("title", "cell"), [("rhythm", "AF/AFL"), ("ritmo", "AF/AFL"), ("aux", "(AF/AFL")])
def test_an_unknown_rhythm_is_named(loaded, title, cell):
    (warning,) = loaded(f"sample,symbol,{title}", *with_rhythms([cell] * 10)).warnings
    assert "not known" in warning and "AF/AFL" in warning


def test_of_two_labels_at_one_time_the_ectopic_one_counts(tmp_path):
    found = embedded(tmp_path, [(250, "N"), (250, "PVC"), (750, "Beat"), (750, "N"), (1250, "N"), (1250, "Normal")])
    assert "".join(found.beats.symbol) == "VNN"
    assert found.warnings == ("a.edf gives some beats two labels. Taken are V and not N at 0.500 s.",)


def test_a_warning_names_its_file_once(tmp_path, capsys):
    embedded(tmp_path, [(250, "N"), (750, "Kammerschlag")])
    assert main(["beats", str(tmp_path / "a.edf"), "--from", "embedded"]) == 0
    assert "warning: a.edf: left out of the beats" in capsys.readouterr().err


@pytest.mark.parametrize("title", ["r_wave", "r_pos", "fiducial"])
@pytest.mark.parametrize("label", ["", ",N"])
def test_times_that_are_passed_over_are_named(loaded, title, label):
    rows = (f"{n},{at - 20},{at},{n % 3}{label}" for n, at in enumerate(BEATS))
    found = loaded(f"no,onset_sample,{title},width{label and ',label'}", *rows)
    assert f"those of onset_sample, and not of {title}." in found.warnings[-1]


@pytest.mark.parametrize("titles", ["q_peak,r_peak,s_peak", "p_peak,qrs_peak,t_peak", "Ppeak,Rpeak,Tpeak"])
def test_other_waves_peaks_are_not_the_beats(loaded, titles):
    found = loaded(f"{titles},label", *(f"{at - 20},{at},{at + 20},N" for at in BEATS))
    assert (found.beats.at.tolist(), found.warnings) == (BEATS, ())
