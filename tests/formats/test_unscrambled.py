"""Packets, motion and blocks are read as the leads that they hold, or asked about."""

import json
import re

import edfio
import numpy as np
import pandas as pd
import pytest

from ecgview import EcgviewError, open_record
from ecgview.formats.assemble import QuestionError
from tests.signals import ecg

FS = 250
MV = np.round(ecg(FS), 3)
TWO = np.array([MV, np.round(0.3 - 0.5 * MV, 3)])
SWAY = np.round(np.sin(np.arange(len(MV)) / 20), 3)


def opened(folder, columns, per_row=1, **settings):
    times = np.arange(len(MV) // per_row) * per_row * 1000 // FS
    pd.DataFrame({"time_ms": times, **columns}).to_csv(folder / "a.csv", index=False)
    return open_record(folder / "a.csv", **settings)


def holds(record, leads):
    np.testing.assert_allclose(record.read(), leads, atol=1e-6)
    return record.fs == FS


@pytest.mark.parametrize("title", ["signal", "Sample", "value", "raw", "amplitude", "Voltage (mV)", "chest (mV)"])
def test_an_accelerometer_does_not_replace_the_ecg(tmp_path, title):
    assert holds(opened(tmp_path, {title: MV, **dict.fromkeys("xyz", SWAY)}), [MV])


def test_axes_beside_an_unknown_column_are_a_question(tmp_path):
    columns = {"chest": MV, **dict.fromkeys("xyz", SWAY)}
    with pytest.raises(QuestionError, match="Frank's leads or an accelerometer's"):
        opened(tmp_path, columns)
    assert holds(opened(tmp_path, columns, channels=["chest"]), [MV])


@pytest.mark.parametrize("others", [["hr"], ["Vbat (mV)"], ["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"]])
def test_franks_leads_open(tmp_path, others):
    assert opened(tmp_path, dict.fromkeys([*"XYZ", *others], MV)).leads[-3:] == ("X", "Y", "Z")


def test_a_battery_a_microphone_and_a_quality_are_no_leads(tmp_path):
    assert opened(tmp_path, {"ECG (mV)": MV, "Vbat (mV)": SWAY, "Mic (V)": SWAY}).leads == ("ECG",)
    assert opened(tmp_path, {"Mic (V)": MV}).leads == ("Mic",)
    signals = [edfio.EdfSignal(MV, FS, label=name) for name in ("ECG", "ECG Quality")]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert open_record(tmp_path / "a.edf").leads == ("ECG",)


def packets(form, leads, width=10):
    rows = zip(leads, TWO.reshape(2, -1, width), strict=False)
    return {form.format(lead=lead, n=n): each[:, n] for lead, each in rows for n in range(width)}


@pytest.mark.parametrize("leads", [("II", "V5"), ("ch1", "ch2")])
@pytest.mark.parametrize("order", [str, lambda title: title[-1]], ids=["lead by lead", "sample by sample"])
def test_packets_of_two_leads(tmp_path, leads, order):
    columns = packets("{lead}_{n}", leads)
    columns = {title: columns[title] for title in sorted(columns, key=order)}
    assert holds(record := opened(tmp_path, columns, 10), TWO) and record.leads == leads
    assert holds(opened(tmp_path, columns, 10, channels=leads[1:]), TWO[1:])


def test_packets_go_by_their_numbers_and_name_what_is_left_out(tmp_path):
    columns = dict(sorted(packets("{lead}{n}", "s", 25).items())) | {"link": -60 - np.arange(100) % 7}
    assert holds(record := opened(tmp_path, columns, 25), [MV]) and record.warnings[1].endswith("packet: link.")


def test_a_packets_first_title_may_have_no_number(tmp_path):
    columns = {f"ecg.{n}".removesuffix(".0"): MV[n::10] for n in range(10)}
    assert holds(opened(tmp_path, columns, 10), [MV])


@pytest.mark.parametrize("order", [range(20), np.arange(20).reshape(2, 10).T.ravel(), np.arange(20) * 7 % 20])
def test_packets_that_do_not_join_are_a_question(tmp_path, order):
    values = list(packets("{lead}{n}", "ab").values())
    columns = {f"s{n}": values[index] for n, index in enumerate(order)}
    with pytest.raises(QuestionError, match="may be packets"):
        opened(tmp_path, columns, 10)
    assert len(opened(tmp_path, columns, 10, direction="columns").leads) == 20


@pytest.mark.parametrize("separator", "; ")
def test_a_packet_in_a_cell_without_quotes(tmp_path, separator):
    assert holds(opened(tmp_path, {"ecg": [separator.join(map(str, row)) for row in MV.reshape(-1, 10)]}, 10), [MV])


def test_a_stated_rate_is_that_of_the_samples_and_not_of_the_packets(tmp_path):
    rows = [{"time_ms": 40 * n, "samples": row} for n, row in enumerate(MV.reshape(-1, 10).tolist())]
    (path := tmp_path / "a.json").write_text(json.dumps({"fs": FS, "packets": rows}))
    assert holds(record := open_record(path), [MV]) and "times say" not in " ".join(record.warnings)
    path.write_text(json.dumps({"fs": 360, "packets": rows}))
    with pytest.raises(QuestionError, match="--fs"):
        open_record(path)


def test_packets_that_name_their_lead_are_a_long_table(tmp_path):
    rows = [
        {"time_ms": 4 * at, "lead": lead, "samples": values[at : at + 10].tolist()}
        for at in range(0, len(MV), 10)
        for lead, values in zip(("II", "V5"), TWO, strict=True)
    ]
    (tmp_path / "a.json").write_text(json.dumps(rows))
    with pytest.raises(EcgviewError, match="long table: the column lead"):
        open_record(tmp_path / "a.json")


def cardiosoft(folder, leads, names, block):
    stored = ",".join(map(str, leads.reshape(len(leads), -1, block).transpose(1, 0, 2).ravel()))
    (folder / "a.xml").write_text(
        f'<CardiologyXML><FullDisclosure><SampleRate>{FS}</SampleRate><Resolution units="uVperLsb">5</Resolution>'
        f"<LeadOrder>{names}</LeadOrder><FullDisclosureData>{stored}</FullDisclosureData></FullDisclosure></CardiologyXML>"
    )
    return open_record(folder / "a.xml")


@pytest.mark.parametrize("block", [FS // 2, 2 * FS, len(MV)])
@pytest.mark.parametrize(("names", "noise"), [("V1,V2,V3", 0), ("I,II,III", 20)])
def test_cardiosoft_in_blocks_of_another_length_is_refused(tmp_path, block, names, noise):
    first, third = np.round(
        200 * (TWO + np.sin(np.arange(len(MV)) / 150) / 4) + np.random.default_rng(0).normal(0, noise, TWO.shape)
    )
    with pytest.raises(EcgviewError, match="neither one sample nor one second"):
        cardiosoft(tmp_path, np.array([first, first + third, third], int), names, block)


@pytest.mark.parametrize("block", [1, FS])
@pytest.mark.parametrize("hertz", [50, 60])
def test_cardiosoft_with_hum_in_all_leads(tmp_path, block, hertz):
    hum = 40 * np.sin(2 * np.pi * hertz * np.arange(len(MV)) / FS)
    leads = np.round(np.outer([200, 300, 100], MV) + hum).astype(int)
    assert holds(cardiosoft(tmp_path, leads, "V1,V2,V3", block), leads / 200)


def test_cardiosoft_says_when_the_signal_does_not_confirm_its_order(tmp_path):
    leads = np.round(np.outer([200, 300], MV)).astype(int)  # every second begins and ends at the baseline
    assert "order of its samples was inferred" in cardiosoft(tmp_path, leads, "V1,V2", len(MV)).warnings[0]
    for block in (1, FS):
        assert not cardiosoft(tmp_path, np.round(200 * TWO).astype(int), "V1,V2", block).warnings


@pytest.mark.parametrize("form", ["a{}", "G{}", "{}_raw"])
def test_axes_are_known_by_their_three_titles(tmp_path, form):
    axes = {form.format(axis): SWAY for axis in "xyz"}
    assert holds(opened(tmp_path, {"adc": MV, **axes}), [MV])
    assert holds(opened(tmp_path, packets("{lead}{n}", "s") | dict.fromkeys(axes, SWAY[::10]), 10), [MV])
    assert len(opened(tmp_path, axes).leads) == 3
    with pytest.raises(QuestionError, match="--channels"):
        opened(tmp_path, {"chest": MV, **axes})


@pytest.mark.parametrize("number", [r"\.0", r"\.\d"], ids=["pandas", "repeated"])
@pytest.mark.parametrize("leads", [("II",), ("II", "V5")])
def test_packets_with_repeated_titles(tmp_path, number, leads):
    columns = {"time_ms": np.arange(len(MV) // 10) * 40, **packets("{lead}.{n}", leads)}
    pd.DataFrame(columns).rename(columns=lambda title: re.sub(number, "", title)).to_csv(
        tmp_path / "a.csv", index=False
    )
    assert holds(record := open_record(tmp_path / "a.csv"), TWO[: len(leads)]) and record.leads == leads
    assert holds(open_record(tmp_path / "a.csv", channels=["II"]), [MV])


def test_many_columns_at_a_rate_too_low_for_an_ecg_are_a_question(tmp_path):
    columns = packets("{lead}{n}", "s")
    with pytest.raises(QuestionError, match="leave out --channels"):
        opened(tmp_path, columns, 10, channels=list(columns))
    with pytest.raises(QuestionError, match="may be packets"):
        opened(tmp_path, dict.fromkeys("efgh", MV[::10]), 10)
    assert opened(tmp_path, dict.fromkeys(["V1", "V2", "V3", "V4"], MV[::10]), 10).fs == 25
