"""aECG's times, uncompressed Sierra XML and CardioSoft XML, on files built here."""

import base64

import numpy as np
import pytest

from ecgview import EcgviewError, open_record
from ecgview.leads import TWELVE
from tests.signals import ecg

DIGITS = np.round(200 * ecg()).astype(int)
NOON = 'value="20200101120000.000"'


@pytest.fixture
def opened(tmp_path):
    def write_and_open(text):
        (tmp_path / "a.xml").write_text(text)
        return open_record(tmp_path / "a.xml")

    return write_and_open


def annotation(kind, time="", inner=""):
    boundary = f'<boundary><code code="TIME_RELATIVE"/>{time}</boundary>'
    region = f"<support><supportingROI><component>{boundary}</component></supportingROI></support>" if time else ""
    return f'<component><annotation><value code="MDC_ECG_WAVC_{kind}"/>{region}{inner}</annotation></component>'


def span(**ms):
    return "<value>" + "".join(f'<{tag} value="{at}" unit="ms"/>' for tag, at in ms.items()) + "</value>"


def stamps(low, high):
    return f'<value><low value="{low}"/><high value="{high}"/></value>'


def aecg(annotations="", head=NOON, began=NOON):
    return f"""<AnnotatedECG><component><series><effectiveTime><low {began}/></effectiveTime><component><sequenceSet>
    <component><sequence><code code="TIME_ABSOLUTE"/><value><head {head}/><increment value="0.002" unit="s"/></value>
    </sequence></component><component><sequence><code code="MDC_ECG_LEAD_II"/><value><scale value="5" unit="uV"/>
    <digits>{" ".join(map(str, DIGITS))}</digits></value></sequence></component></sequenceSet></component>
    <subjectOf><annotationSet>{annotations}</annotationSet></subjectOf></series></component></AnnotatedECG>"""


def rows(record):
    return [tuple(wave[1:5]) for wave in record.labels[0].waves]


PEAK = annotation("PEAK", '<value value="500" unit="ms"/>')
QRS = ("QRS", 230, None, 275)


@pytest.mark.parametrize(
    ("annotations", "expected"),
    [
        (annotation("QRSWAVE", span(low=460, width=90)), QRS),
        (annotation("QRSWAVE", span(high=550, width=90)), QRS),
        (annotation("QRSWAVE", span(center=505, width=90)), QRS),
        (annotation("QRSWAVE", span(center=500)), ("QRS", None, 250, None)),
        (annotation("QRSWAVE", span(low=460, high=550), annotation("RWAVE", inner=PEAK)), ("QRS", 230, 250, 275)),
        (annotation("QRSWAVE", span(low=460, high=550), PEAK), ("QRS", 230, 250, 275)),  # as the first release wrote
        (annotation("TWAVE", span(low=600, high=1300)), ("T", 300, None, 650)),
        (annotation("QRSWAVE", stamps("20200101110000.460+0000", "20200101053000.550-0530")), QRS),
        (annotation("QRSWAVE", stamps("20200101120000.460", "20200101120000.550")), QRS),
    ],
)
def test_ways_to_give_a_waves_time(opened, annotations, expected):
    record = opened(aecg(annotations, head='value="20200101120000.000+0100"'))
    assert (rows(record), record.warnings, record.start_s) == ([expected], (), 12 * 3600)


@pytest.mark.parametrize(
    ("head", "began"),
    [
        ('value="00000000000000"', NOON),
        ('value="20201345996100"', 'value="20201345996100"'),
        ('value="20250923101500" unit="s"', 'value="0"'),
        ('value="20250923101500" unit="s"', 'value="2025-13-45"'),
        ('value="2.02509231015e13"', NOON),
        ('value="unknown"', 'value="unknown"'),
    ],
)
def test_invalid_dates_cost_only_a_warning(opened, head, began):
    record = opened(aecg(annotation("QRSWAVE", span(low=460, high=550)), head, began))
    np.testing.assert_allclose(record.read()[0], DIGITS / 200, atol=1e-6)
    assert (record.fs, rows(record)) == (500, [QRS]) and "dates or times are invalid" in record.warnings[0]


def test_a_wave_outside_the_signal_is_counted(opened):
    assert "outside the signal: 1 of" in opened(aecg(annotation("TWAVE", span(low=20000, high=20200)))).warnings[0]


@pytest.mark.parametrize("encoding", ["Base64", "Plain"])
def test_uncompressed_sierra_holds_every_lead_as_it_is(opened, encoding):
    values = np.outer([2, 4, 2, -3, 0, 3, 1, 2, 3, 4, 5, 6], DIGITS).astype("<i2")
    data = base64.b64encode(values.tobytes()).decode() if encoding == "Base64" else " ".join(map(str, values.ravel()))
    record = opened(
        f"""<restingecgdata><signalcharacteristics><samplingrate>500</samplingrate></signalcharacteristics>
        <parsedwaveforms dataencoding="{encoding}" numberofleads="12" leadlabels="{" ".join(TWELVE)}" resolution="5"
        durationperchannel="10000">{data}</parsedwaveforms></restingecgdata>"""
    )
    assert (record.fs, record.leads) == (500, TWELVE)
    np.testing.assert_allclose(record.read(), values / 200, atol=1e-5)


def cardiosoft(signal):
    return f"""<CardiologyXML><ObservationDateTime><Hour>9</Hour><Minute>5</Minute><Second>7</Second>
    </ObservationDateTime><PatientInfo><PID>7</PID><Name><FamilyName>Test</FamilyName></Name></PatientInfo>
    <RestingECGMeasurements><VentricularRate units="BPM">60</VentricularRate><PQInterval units="ms">160</PQInterval>
    <QTInterval units="ms"/><RAxis units="degrees">-20</RAxis><MeasurementTable><QRSDuration>7</QRSDuration>
    </MeasurementTable><MedianSamples><WaveformData lead="V3">1,2</WaveformData></MedianSamples>
    </RestingECGMeasurements>{signal}</CardiologyXML>"""


SCALE = '<SampleRate units="Hz">500</SampleRate><Resolution units="uVperLsb">5</Resolution>'
STRIP = "".join(
    f'<WaveformData lead="V{n}">\t{",".join(map(str, n * DIGITS[:99]))},\n{",".join(map(str, n * DIGITS[99:]))}'
    "</WaveformData>"
    for n in (1, 2)
)
IN_TURN = ",".join(map(str, np.outer(DIGITS, [1, 2]).ravel()))
DISCLOSURE = f"""<StartTime><Minute>1</Minute><Second>0</Second></StartTime><LeadOrder>V1, V2</LeadOrder>
    <FullDisclosureData><SampleCountTotal>10000</SampleCountTotal>{IN_TURN},
    </FullDisclosureData>"""


@pytest.mark.parametrize(
    ("tag", "content", "later_s"),
    [("StripData", STRIP, 0), ("FullDisclosure", DISCLOSURE, 60)],
    ids=["strip", "disclosure"],
)
def test_cardiosoft(opened, tag, content, later_s):
    record = opened(cardiosoft(f"<{tag}>{SCALE}{content}</{tag}>"))
    assert (record.format, record.fs, record.leads, record.warnings) == ("cardiosoft", 500, ("V1", "V2"), ())
    np.testing.assert_allclose(record.read(), np.outer([1, 2], DIGITS) / 200, atol=1e-6)
    assert record.cart == {"Heart rate": 60, "PR": 160, "QRS axis": -20}
    assert (record.start_s, record.patient) == (9 * 3600 + 5 * 60 + 7 + later_s, "Test, ID 7")


def test_cardiosoft_with_only_medians_is_refused(opened):
    with pytest.raises(EcgviewError, match="no strip or full disclosure"):
        opened(cardiosoft(""))
