"""Commands that change how the record is drawn."""

from collections.abc import Sequence

from ecgview.ui.paper.options import GAINS, PAPER_SIZES, SPEEDS, STANDARD_GAIN
from ecgview.ui.state.session import Session
from ecgview.waves import KINDS

_FAR_SPEEDS = (0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 2.5)


def _stepped[Number: (int, float)](choices: Sequence[Number], current: float, steps: int) -> Number:
    nearest = min(range(len(choices)), key=lambda index: abs(choices[index] - current))
    return choices[min(max(nearest + steps, 0), len(choices) - 1)]


def set_speed(session: Session, speed: float, around: int | None = None) -> None:
    """The sample `around`, by default the selection, keeps its place on screen."""
    at = session.focus.at if around is None else around
    session.look(speed=speed, start=at - round((at - session.page.start) * session.options.speed / speed))


def step_speed(session: Session, steps: int, around: int | None = None) -> None:
    """Beyond the slowest paper, each step shows about three times as much, up to the whole record."""
    whole = speed_to_show(session, session.record.duration_s)
    speeds = [*([whole] if whole < SPEEDS[0] else []), *(s for s in _FAR_SPEEDS if s > 1.2 * whole), *SPEEDS]
    set_speed(session, _stepped(speeds, session.options.speed, steps), around)


def speed_to_show(session: Session, seconds: float) -> float:
    page = session.page
    return min(SPEEDS[-1], 0.999 * (page.width - page.left) / page.mm / min(seconds, session.record.duration_s))


def show_seconds(session: Session, seconds: float) -> None:
    set_speed(session, speed_to_show(session, seconds))


def step_gain(session: Session, steps: int) -> None:
    session.look(gain=_stepped(GAINS, session.options.gain, steps))


def step_paper_size(session: Session, steps: int) -> None:
    session.look(mm=_stepped(PAPER_SIZES, session.page.mm, steps))


def standard_scale(session: Session) -> None:
    set_speed(session, session.record.species.paper_speed)
    session.look(gain=STANDARD_GAIN)


def fit_window(session: Session) -> None:
    set_speed(session, session.record.species.paper_speed)
    session.look(fit=True, mm=0, top_row=0)


def toggle_filter(session: Session, name: str) -> None:
    """There is one mains frequency at a time."""
    kept = (
        other for other in session.options.filters if not (other.isdecimal() and name.isdecimal() and other != name)
    )
    session.look(filters=tuple(sorted({*kept} ^ {name})))


def toggle(session: Session, layer: str, kind: str) -> None:
    """`layer` is `markers` or `pulses`."""
    shown = set(getattr(session.options, layer)) ^ {kind}
    session.look(**{layer: tuple(name for name in KINDS if name in shown)})
