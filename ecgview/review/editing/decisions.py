"""Verdicts on events, picked strips, thresholds and the like, each as an edit."""

from collections.abc import Mapping
from typing import Any

from ecgview.review.model.decisions import CONFIRMED, REJECTED, Decision, EventKey, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState

_VERBS = {CONFIRMED: "confirm", REJECTED: "reject", "": "withdraw the verdict on"}
_NAMES = {Topic.THRESHOLD: "thresholds", Topic.SIGNAL: "signal settings"}


def about_event(state: ReviewState, topic: Topic, event: EventKey, value: object) -> tuple[Decision, ...]:
    """It replaces what was decided when the event lay a little elsewhere.

    A pick may have passed to this event from one that was edited away, so lifting it lifts that one.
    """
    lifts_pick = topic == Topic.STRIP and not value
    values: dict[EventKey, object] = {
        other: None
        for other in state.decisions.about(topic)
        if other.matches(event, state.heart_fs) or (lifts_pick and other.overlaps(event))
    }
    return state.decisions.changes(topic, values | {event: value or None})


def judge_event(state: ReviewState, event: EventKey, said: str) -> Edit:
    return Edit(f"{_VERBS[said]} event {event.kind}", decisions=about_event(state, Topic.VERDICT, event, said))


def pick_strip(state: ReviewState, event: EventKey, picked: bool) -> Edit:
    action = f"pick {event.kind} for the report" if picked else f"take {event.kind} out of the report"
    return Edit(action, decisions=about_event(state, Topic.STRIP, event, picked))


def decide(state: ReviewState, topic: Topic, values: Mapping[str, Any]) -> Edit:
    """For the topics whose subjects are names."""
    return Edit(f"change the {_NAMES.get(topic, topic)}", decisions=state.decisions.changes(topic, values))
