"""Reviews over known waves, so that counts can be asserted exactly."""

from dataclasses import replace

from ecgview import open_record
from ecgview.detectors.runner import Runner
from ecgview.review.editing import operations
from ecgview.review.model.state import Run
from ecgview.review.review import Review
from ecgview.waves import Region, Wave, Waves
from tests.signals import SHAPES, beat_times, ecg, write_wfdb

OLD_VERSION = "1"


def true_waves(record, rr=1.0):
    """The waves that `tests.signals.ecg` drew."""
    return Waves.from_rows(
        Wave(lead, kind, *(round((beat + at) * record.fs) for at in shape[:3]))
        for beat in beat_times(record.duration_s, rr)
        for kind, shape in SHAPES.items()
        for lead in record.leads
    )


def add_run(review, waves, detector="known"):
    run_id = review.begin_run(Run(detector, "1", leads=review.record.leads))
    chunks = review.state.chunks
    for index in range(len(chunks)):
        review.add_chunk(run_id, index, waves.between(*chunks.bounds(index)))
    review.file.save()
    return run_id


def open_known(record, waves=None, name="", reviewer="tester"):
    review = Review.open(record, reviewer, name)
    if not review.run_id:
        add_run(review, true_waves(record) if waves is None else waves)
    return review


def wave_id(state, lead, kind, beat):
    view = state.whole()
    return [i for i, wave in zip(view.ids.tolist(), view.waves, strict=True) if wave[:2] == (lead, kind)][beat]


def rows(state):
    return list(state.whole().waves)


def left_by_old_version(folder, chunks=(0,)):
    """A record of two chunks whose first five beats were accepted. Returns its header and the review's waves."""
    header = write_wfdb(folder, [ecg(250, 130)] * 2, 250)
    with Review.open(record := open_record(header), "tester") as review:
        run_id = review.begin_run(replace(Run.of(Runner(record, "neural")), version=OLD_VERSION))
        for index in chunks:
            review.add_chunk(run_id, index, true_waves(record).between(*review.state.chunks.bounds(index)))
        review.do(operations.accept(review.state, [Region(0, 1250, record.leads)]))
        return header, rows(review.state)
