"""A simulated reviewer corrects toward the public labels, with the window's operations. Regenerates docs/effort.md."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from ecgview.analysis.intervals import GLOBAL, MEASURES, beats_of, measures
from ecgview.analysis.matching import TOLERANCE_MS, match_times, match_waves
from ecgview.analysis.scoring import compare
from ecgview.annotation_set import AnnotationSet
from ecgview.detectors.runner import Runner
from ecgview.formats.references import load_reference
from ecgview.leads import FUSED
from ecgview.review.editing import operations, queue
from ecgview.review.editing.similar import to_similar_beats
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState, Run
from ecgview.review.review import Review
from ecgview.review.sets import current_waves
from ecgview.review.sources import completed
from ecgview.review.storage.review_file import ReviewFile
from ecgview.waves import ABSENT, OFFSET, ONSET, PEAK, Wave, Waves, held_by
from tools.benchmark import Benchmark, command_line, progress, require, share, table
from tools.common import ANNOTATORS, open_labelled
from tools.median_reviewer import Aim, at_the_best_place, at_the_middle, drag_medians

PAGE = "docs/effort.md"
SCREEN_S = 10


def detected(header: Path, detector: str) -> Review:
    record = open_labelled(header)
    review, runner = Review(record, ReviewFile(record, on_disk=False)), Runner(record, detector)
    run_id = review.begin_run(Run.of(runner))
    for chunk in review.state.missing_chunks:
        review.add_chunk(run_id, chunk, runner.chunk(*review.state.chunks.bounds(chunk)))
    return review


def faults(state: ReviewState, labels: Waves) -> list[tuple[int, int | None, int]]:
    """In time order: (label, id of its wave or None if missed, point) for each boundary that is out of tolerance."""
    view = state.view(labels.first.min() - 999, labels.last.max() + 999)
    partner = dict(zip(*match_waves(labels, view.waves, state.heart_fs), strict=True))
    found: list[tuple[int, int | None, int]] = []
    for row in range(len(labels)):
        if row not in partner:
            found.append((row, None, PEAK))
            continue
        errors = np.abs(view.waves.points[partner[row]] - labels.points[row]) * 1000 / state.fs
        off = (labels.points[row] != ABSENT) & (errors > TOLERANCE_MS[labels.kind[row]])
        found += [(row, int(view.ids[partner[row]]), point) for point in (ONSET, OFFSET) if off[point]]
    return found


def actions_to_correct(review: Review, labels: Waves, propagating: bool) -> int:
    """Each drag or addition is one action, and so is taking an offer. The reviewer takes one if its preview of the
    next ten seconds has fewer faults, and never looks further ahead."""
    state, actions, tried = review.state, 0, set()
    steps = len(review.done)
    while fault := next((f for f in faults(state, labels) if (f[0], f[2]) not in tried), None):
        row, wave_id, point = fault
        label = labels.row(row)
        tried.add((row, point))
        actions += 1
        if wave_id is not None:
            edit = operations.move(state, wave_id, point, int(labels.points[row, point]))
        elif operations.placed(state, label):
            edit = operations.add(state, [label])
        else:
            continue
        review.do(edit)
        if not propagating or not edit:
            continue
        # What lies behind has been looked at, as it has once a page is accepted.
        behind = state.view(0, label.first).on_lead(label.lead)
        review.do(operations.judge(state, behind.ids[behind.waves.anchor >= labels.first.min() - 99].tolist(), "right"))
        *_, offer = to_similar_beats(review.record, state, edit, label.first, labels.last.max())
        assert isinstance(offer, Edit)  # the items before it tell the progress
        screen = labels.between(label.anchor, label.anchor + round(SCREEN_S * state.heart_fs))
        preview = state.after(offer)
        if len(faults(preview, screen)) + 1 < len(faults(state, screen)):
            review.do(offer)
            actions += 1
    while len(review.done) > steps:
        review.undo()
    return actions


def propagation(headers: Collection[Path]) -> str:
    rows = []
    for detector, fused in (("neural", True), ("neural", False), ("li", False)):
        totals = np.zeros(3, int)
        for header in progress(headers, f"Propagation, {detector}"):
            with detected(header, detector) as review:
                lead = FUSED if fused else review.record.leads[0]
                labels = load_reference("q1c", review.record).on_leads([lead]).waves
                totals += [len(labels), *(actions_to_correct(review, labels, on) for on in (False, True))]
        saved = f"{share(totals[1] - totals[2], totals[1], 0)} %"
        rows.append([f"`{detector}`, {'fused rows' if fused else 'first lead'}", *totals, saved])
    return table(["Waves from", "Labelled waves", "Actions by hand", "With propagation", "Saved"], rows)


def actions_with_medians(review: Review, labels: Waves, aim: Aim | None) -> tuple[int, int]:
    """The drags on the medians, and then the actions on single waves. The review is left as it was."""
    steps = len(review.done)
    drags = drag_medians(review, labels, aim, lambda state: len(faults(state, labels))) if aim else 0
    singly = actions_to_correct(review, labels, propagating=False)
    while len(review.done) > steps:
        review.undo()
    return drags, singly


def median_editor(headers: Collection[Path]) -> str:
    aims = {
        "By hand alone": None,
        "Dropped amid the labels": at_the_middle,
        "Dropped at the best place": at_the_best_place,
    }
    records = []
    for header in progress(headers, "Median editor"):
        with detected(header, "neural") as review:
            reference = load_reference("leads", review.record)
            false = len(compare(reference, current_waves(completed(review).state, ""), review.record).false)
            records.append([(*actions_with_medians(review, reference.waves, aim), false) for aim in aims.values()])
    actions, rows = np.array(records).transpose(1, 0, 2), []
    for name, own in zip(aims, actions, strict=True):
        saved = f"{share(actions[0].sum() - own.sum(), actions[0].sum(), 0)} %"
        rows.append([name, *own.sum(axis=0), own.sum(), f"{np.median(own.sum(axis=1)):g}", saved])
    columns = ["Drags on a median", "Single drags and additions", "Deletions", "All", "Median record", "Saved"]
    return table([f"{len(headers)} records", *columns], rows)


def ranked(state: ReviewState, reference: AnnotationSet) -> tuple[np.ndarray, Waves]:
    """The queue within the labelled spans, and its entries as waves."""
    rows = queue.doubts(state, 0)
    spots = Waves.of(state.leads, rows["lead"], rows["kind"], np.repeat(rows["at"], 3))
    labelled = held_by(reference.covered, spots)
    return rows[labelled], spots.take(labelled)


def settle(review: Review, doubt: queue.Doubt, label: Wave | None, is_wrong: bool) -> None:
    """Makes the edit that one entry of the queue calls for."""
    state = review.state
    if doubt.id == queue.NO_WAVE:
        if label and operations.placed(state, label):
            review.do(operations.add(state, [label]))
    elif not is_wrong:
        review.do(operations.judge(state, [doubt.id], "right"))
    elif not label:
        review.do(operations.delete(state, [doubt.id]))
    else:
        for point in (ONSET, OFFSET):
            if (sample := label.points[point]) is not None:
                review.do(operations.move(state, doubt.id, point, sample))


def queue_share(detector: str, headers: Collection[Path]) -> list[object]:
    """The share of all corrections that the first fifth of the queue holds."""
    met = total = 0
    pooled: list[tuple[float, bool]] = []
    for header in progress(headers, f"Queue, {detector}"):
        with detected(header, detector) as review:
            state, reference = review.state, load_reference("leads", review.record)
            result = compare(reference, current_waves(state, ""), review.record)
            wrong = {(*wave[:2], wave.anchor) for wave in (*result.false, *result.misplaced)}
            rows, spots = ranked(state, reference)
            is_wave = rows["id"] != queue.NO_WAVE
            hits = np.array([(*spot[:2], spot.anchor) in wrong for spot in spots]) & is_wave
            hits[np.flatnonzero(~is_wave)[match_waves(result.missed, spots.take(~is_wave), state.heart_fs)[1]]] = True
            total += len(wrong) + len(result.missed)
            pooled += zip(-rows["doubt"], hits, strict=True)

            keys = [queue.Doubt._make(row).key for row in rows.tolist()]
            labels = {
                keys[j]: reference.waves.row(i)
                for i, j in zip(*match_waves(reference.waves, spots, state.heart_fs), strict=True)
            }
            needs, passed = dict(zip(keys, hits, strict=True)), set()
            for _ in range(len(rows) // 5):
                doubt = next(
                    d for d in map(queue.Doubt._make, ranked(state, reference)[0].tolist()) if d.key not in passed
                )
                passed.add(doubt.key)
                met += needs.get(doubt.key, False)
                settle(review, doubt, labels.get(doubt.key), needs.get(doubt.key, False))
    in_pool = sum(hit for _, hit in sorted(pooled, key=lambda pair: pair[0])[: len(pooled) // 5])
    return [f"`{detector}`", total, f"{share(met, total, 0)} %", f"{share(in_pool, total, 0)} %"]


def interval_errors(benchmark: Benchmark) -> str:
    errors: dict[str, list[np.ndarray]] = {"LUDB, each lead": [], "LUDB, global": [], "QT Database, fused rows": []}
    for database in ("ludb", "qtdb"):
        for header in progress(benchmark.headers(database, held_out=True), f"Intervals, {database}"):
            with detected(header, "neural") as review:
                fs = review.record.fs
                ours = beats_of(review.state.whole().waves, fs)
                for lead, theirs in beats_of(load_reference(ANNOTATORS[database], review.record).waves, fs).items():
                    if lead in ours and (database == "ludb" or lead == FUSED):
                        i, j = match_times(theirs.at, ours[lead].at, 0.15 * fs)
                        name = list(errors)[2 if database == "qtdb" else lead == GLOBAL]
                        errors[name].append(measures(ours[lead], fs)[j] - measures(theirs, fs)[i])
    tables = {name: np.concatenate(parts)[:, 2:6] for name, parts in errors.items()}
    rows = [
        [name, *(f"{np.nanmean(c):+.1f} ± {np.nanstd(c):.1f}" for c in values.T)] for name, values in tables.items()
    ]
    return table(["", *MEASURES[2:6]], rows)


def main() -> None:
    benchmark = Benchmark(PAGE, command_line("reviewer", __doc__).parse_args().trial)
    require(["qtdb", "ludb"])
    benchmark.publish("propagation", propagation(benchmark.headers("qtdb", held_out=True)))
    benchmark.publish("medians", median_editor(benchmark.headers("ludb", held_out=True)))
    header = ["Waves from", "Corrections", "Working through each record", "All records ranked as one"]
    rows = [queue_share(name, benchmark.headers("ludb", held_out=True)) for name in ("neural", "li", "chouhan")]
    benchmark.publish("queue", table(header, rows))
    benchmark.publish("intervals", interval_errors(benchmark))


if __name__ == "__main__":
    main()
