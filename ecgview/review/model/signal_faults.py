"""The stretches that are suggested as unreadable: the signal's faults, less what the reviewer has settled."""

from collections.abc import Iterable, Iterator

from ecgview.analysis.quality.faults import FLAT, SATURATED, Fault
from ecgview.leads import FUSED
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState
from ecgview.spans import Spans
from ecgview.waves import Region

_SHORTEST_S = 0.25
"""Of what is left over beside a span that was marked by hand."""


def faults_are_known(state: ReviewState, chunk: int) -> bool:
    """Whether `signal_faults_in` can answer without reading the signal."""
    return not state.faults or bool(state.source) or state.faults.knows(*state.chunks.bounds(chunk))


def _unsettled(state: ReviewState, chunk: int, faults: list[Fault]) -> Iterator[Fault]:
    start, stop = state.chunks.bounds(chunk)
    judged = [
        span for span in (*state.unreadable, *state.corrections.dismissed) if span.start < stop and span.stop > start
    ]
    pages = [page for page in state.corrections.pages_near(chunk) if "QRS" in page.kinds]
    for fault in faults:
        # Accepting a page vouches for the beats in its noise, but does not make a pause of a dead line.
        settled = judged if fault.cause in (FLAT, SATURATED) else judged + pages
        own = Spans.of(span for span in settled if not span.leads or fault.lead in span.leads)
        for first, last in Spans.of([fault]).without(own) if own else [(fault.start, fault.stop)]:
            if last - first >= min(_SHORTEST_S * state.heart_fs, fault.stop - fault.start):
                yield fault._replace(start=first, stop=last)


def signal_faults_in(state: ReviewState, chunk: int) -> list[Fault]:
    """A set of annotations gets none: whoever made it has judged what can be read."""
    if not state.faults or state.source or not (faults := state.faults.between(*state.chunks.bounds(chunk))):
        return []
    return state.derived(chunk, "signal faults", lambda index: list(_unsettled(state, index, faults)))


def signal_faults_between(state: ReviewState, start: int, stop: int, known_only: bool = False) -> list[Fault]:
    chunks = (chunk for chunk in state.chunks.covering(start, stop) if not known_only or faults_are_known(state, chunk))
    return [
        each for chunk in chunks for each in signal_faults_in(state, chunk) if each.start < stop and each.stop > start
    ]


def as_regions(state: ReviewState, signal_faults: Iterable[Fault]) -> list[Region]:
    """One for each stretch of a lead. The fused rows are lost where every lead that they were fused from is."""
    every = list(signal_faults)
    if not every:
        return []
    own = {lead: Spans.of(each for each in every if each.lead == lead) for lead in state.leads if lead != FUSED}
    own[FUSED] = Spans.common(spans for lead, spans in own.items() if lead in (state.run.leads or own))
    return [Region(start, stop, (lead,)) for lead, spans in own.items() for start, stop in spans]


def _mostly_within(signal_faults: Iterable[Fault], start: int, stop: int) -> list[Fault]:
    return [
        each for each in signal_faults if 2 * (min(each.stop, stop) - max(each.start, start)) >= each.stop - each.start
    ]


def suggestion_at(state: ReviewState, lead: str, at: int) -> list[Fault]:
    """The stretch at a place, whole across chunks, and those of other leads that lie mostly within it."""
    if not (here := [each for each in signal_faults_between(state, at, at + 1) if each.lead == lead]):
        return []
    start, stop = here[0].start, here[0].stop
    while beside := [
        each for edge in (start - 1, stop) for each in signal_faults_between(state, edge, edge + 1) if each.lead == lead
    ]:
        start, stop = min(start, *(each.start for each in beside)), max(stop, *(each.stop for each in beside))
    return _mostly_within(signal_faults_between(state, start, stop), start, stop)


def describe(state: ReviewState, lead: str, at: int) -> str:
    """Empty where nothing is suggested."""
    here = signal_faults_between(state, at, at + 1, known_only=True)
    if not (own := next((each for each in here if each.lead == lead), None)):
        return ""
    shared = _mostly_within(here, own.start, own.stop)
    leads, causes = dict.fromkeys(each.lead for each in shared), dict.fromkeys(each.cause for each in shared)
    return f"{', '.join(leads)}: seems unreadable ({', '.join(causes)}), and is not measured"


def settle(state: ReviewState, suggestion: list[Fault], confirmed: bool) -> Edit:
    """What every lead shares is confirmed as one span of all leads, which is how exports and counts know it."""
    regions = [region for region in as_regions(state, suggestion) if region.leads != (FUSED,)]
    if not confirmed:
        return Edit("dismiss suggestion", dismissed=tuple(regions))
    shared = Spans.common(Spans.of(r for r in regions if lead in r.leads) for lead in state.leads if lead != FUSED)
    rest = (Region(*span, region.leads) for region in regions for span in Spans.of([region]).without(shared))
    return Edit("mark unreadable", unreadable=(*(Region(*span) for span in shared), *rest))
