"""Where each XML format keeps the cart's measurements. What a person changed or added is not the cart's."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ecgview.formats.cart import Stated, number
from ecgview.formats.xml.parsing import attribute

_MUSE = {
    "VentricularRate": "Heart rate", "PRInterval": "PR", "QRSDuration": "QRS", "QTInterval": "QT",
    "QTCorrected": "QTc", "PAxis": "P axis", "RAxis": "QRS axis", "TAxis": "T axis",
}  # fmt: skip
_SIERRA = {
    "heartrate": "Heart rate", "meanventrate": "Heart rate", "rrint": "RR", "pdur": "P duration",
    "print": "PR", "meanprint": "PR", "qrsdur": "QRS", "meanqrsdur": "QRS", "qtint": "QT", "meanqtint": "QT",
    "qtcb": "QTc", "meanqtc": "QTc", "pfrontaxis": "P axis", "qrsfrontaxis": "QRS axis", "tfrontaxis": "T axis",
}  # fmt: skip
_SIERRA_BLOCKS = (
    "interpretations/interpretation/globalmeasurements",  # as printed, in 1.04
    "interpretations/interpretation/interpretationmeasurements",  # and in 1.03
    "internalmeasurements/crossleadmeasurements",  # as computed, in 1.04
    "measurements/globalmeasurements",  # and in 1.03
)
_CARDIOSOFT = {
    "VentricularRate": "Heart rate", "RRInterval": "RR", "PDuration": "P duration", "PQInterval": "PR",
    "QRSDuration": "QRS", "QTInterval": "QT", "QTCInterval": "QTc", "PAxis": "P axis", "RAxis": "QRS axis",
    "TAxis": "T axis",
}  # fmt: skip
_AECG = {
    "HEART_RATE": "Heart rate", "TIME_PD_RR": "RR", "TIME_PD_P": "P duration", "TIME_PD_PR": "PR",
    "TIME_PD_QRS": "QRS", "TIME_PD_QT": "QT", "TIME_PD_QTC": "QTc", "TIME_PD_QTCB": "QTc",
    "ANGLE_P_FRONT": "P axis", "ANGLE_QRS_FRONT": "QRS axis", "ANGLE_T_FRONT": "T axis",
}  # fmt: skip


def of_muse(root: Element) -> Iterator[Stated]:
    yield "RR", root.findtext("QRSTimesTypes/GlobalRR"), ""
    # An overreader's changes go into the second block.
    blocks = [*root.iterfind("OriginalRestingECGMeasurements[QRSDuration]"), *root.iterfind("RestingECGMeasurements")]
    for block in blocks[:1]:
        yield from ((name, block.findtext(tag), "") for tag, name in _MUSE.items())
        onset, offset, fs = (number(block.findtext(tag)) for tag in ("POnset", "POffset", "ECGSampleBase"))
        if onset > 0 and fs > 0 and number(block.findtext("ECGSampleExponent") or 0) == 0:
            yield "P duration", 1000 * (offset - onset) / fs, ""


def of_cardiosoft(root: Element) -> Iterator[Stated]:
    for value in root.iterfind("RestingECGMeasurements/*"):
        if value.tag in _CARDIOSOFT:
            yield _CARDIOSOFT[value.tag], value.text, value.get("units", "")


def _edited(element: Element) -> bool:
    return element.get("editedflag", "").lower() == "true"


def of_sierra(root: Element) -> Iterator[Stated]:
    for block in (block for path in _SIERRA_BLOCKS for block in root.iterfind(path)):
        for value in block:
            # 1.04 flags each value, and 1.03 only the block.
            if value.tag in _SIERRA and not _edited(value if "editedflag" in value.attrib else block):
                yield _SIERRA[value.tag], value.text, ""


def _global(parent: Element, of_one_beat: bool) -> Iterator[Stated]:
    """In a strip, what is nested in another annotation or has a time belongs to one beat or stretch of many."""
    for annotation in parent.iterfind("component/annotation"):
        bounds = [code.get("code", "") for code in annotation.iterfind("support/supportingROI/component/boundary/code")]
        if any(not (of_one_beat and code.startswith("TIME")) for code in bounds):
            continue
        code = attribute(annotation, "code", "code").upper().removeprefix("MDC_ECG_").removesuffix("_GL")
        if code in _AECG:
            yield _AECG[code], attribute(annotation, "value", "value"), attribute(annotation, "value", "unit")
        elif of_one_beat and code == "BEAT":
            yield from _global(annotation, of_one_beat)


def of_aecg(series: Element) -> Iterator[Stated]:
    """Of the strip as a whole, then of its representative beat."""
    derived = series.iterfind("derivation/derivedSeries")
    for each in (series, *(beat for beat in derived if attribute(beat, "code", "code") == "REPRESENTATIVE_BEAT")):
        for annotations in each.iterfind("subjectOf/annotationSet"):
            if annotations.find("author//assignedPerson") is None:
                yield from _global(annotations, each is not series)
