"""`ecgview detect`"""

from argparse import Namespace

from ecgview.cli.batch import Batch, warn
from ecgview.detectors import DEFAULT, load_detector
from ecgview.detectors.runner import Runner
from ecgview.export.files import text_output, write_rows
from ecgview.export.waves_csv import COLUMNS, wave_rows
from ecgview.record import Record


def run(args: Namespace) -> int:
    detector = args.detector or DEFAULT
    params = load_detector(detector).settings(dict(args.param))
    batch = Batch(args)
    if not (records := batch.records()):
        return batch.status
    with text_output(args.output) as stream:

        def detect(record: Record) -> None:
            warn(record)
            for waves in Runner(record, detector, params, args.leads).stream():
                write_rows(stream, wave_rows(record.name, waves))

        write_rows(stream, [COLUMNS])
        list(batch.each(records, detect))
    return batch.status
