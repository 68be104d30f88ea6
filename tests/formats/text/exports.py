"""Small files as each maker's program writes them. The ECG is `X`, at 250 Hz."""

import numpy as np

from tests.signals import ecg

X = np.round(ecg(250, 3), 3)


def rows(row):
    return "".join(f"{row(n, x)}\n" for n, x in enumerate(X))


def labchart(clock="10:00:00.0", unit="mV"):
    return (
        f"Interval=\t0.004 s\nExcelDateTime=\t4.5292e+04\t1/1/2024 {clock}\nTimeFormat=\tStartOfBlock\n"
        f"ChannelTitle=\tBelt\tECG\nRange=\t10.000 V\t2.000 {unit}\nTopValue=\t10\t2\n"
    ) + rows(lambda n, x: f"{n / 250:.3f}\t1.5\t{x}" + "\t#* standing up" * (n in (0, 400)))


def physiozoo(mammal="human"):
    channel = "    - type:   {}\n      name:   {}\n      unit:   {}\n      enable: {}\n\n".format
    return (
        f"---\nMammal:  {mammal}\nFs:      250\nIntegration_level: electrocardiogram\n\nChannels:\n\n"
        + channel("time", "t", "second", "yes")
        + channel("electrography", "data", "volt", "yes")
        + channel("electrography", "spare", "volt", "no")
        + "---\n\n"
        + rows(lambda n, x: f"{n / 250} {x / 1000:.6f} 0.")
    )


_BIOPAC = "demo.acq\n4 msec/sample\n2 channels\nRSP100C\nVolts\nECG (.05 - 150 Hz)\nmV\n"
_BARD = "Channel #:  {}\nLabel: {}\nRange: 5mv \nLow: .5Hz\nHigh: 100Hz\nSample rate: 250Hz\nScale: -7\n".format
INF = (
    "Patient = DOE, JO\nNumber of Channel = 2\nPoints for Each Channel = 750\nData Sampling Rate = 250 points/second\n"
    "Start Time = 7/26/2024 1:02:58 PM\nChannel Number  Channel Label\n2      II\n49      ABL d\n"
)
EXPORTS = {
    "biopac": (_BIOPAC + "CH1\tCH2\t\n750\t750\t\n" + rows(lambda n, x: f"0.5\t{x}\t"), "ECG (.05 - 150 Hz)", None),
    "biopac with minutes": (
        _BIOPAC + "min\tCH1\tCH2\t\n\t750\t750\t\n" + rows(lambda n, x: f"{n / 15000:g}\t0.5\t{x}\t"),
        "ECG (.05 - 150 Hz)",
        None,
    ),
    "labchart": (labchart(), "ECG", 36000),
    "physiozoo": (physiozoo(), "data", None),
    "bard": (
        "[Header]\nFile Type: 1\nSamples per channel: 750\nStart time: 15:17:57\nSample Rate: 250Hz\n"
        + f"{_BARD(1, 'CS 1-2')}{_BARD(2, 'V1')}\n[Data]\n"
        + rows(lambda n, x: f"7,{x * 32768 / 5:.0f}"),
        "V1",
        55077,
    ),
    "cardiolab": (rows(lambda n, x: f"{x:.3f} -0.000 "), "II", 46978),
    "apple watch in japanese": (
        '記録日,2024-01-01 10:00:00 +0900\nデバイス,"Watch6,1"\nサンプルレート,250ヘルツ\n\nリード,リードI\n単位,µV\n\n'
        + rows(lambda n, x: f"{1000 * x:.1f}"),
        "I",
        36000,
    ),
    "apple watch in korean": (
        '기기,"Watch6,1"\n샘플률,"250,0헤르츠"\n\n유도,유도 I\n단위,마이크로볼트\n\n'
        + rows(lambda n, x: f"{1000 * x:.0f},0"),
        "I",
        None,
    ),
}


def written(folder, name, encoding="utf-8", newline="\n"):
    if name == "cardiolab":
        (folder / "rec.inf").write_text(INF, encoding, newline=newline)
    (folder / "rec.txt").write_text(EXPORTS[name][0], encoding, newline=newline)
    return folder / "rec.txt"
