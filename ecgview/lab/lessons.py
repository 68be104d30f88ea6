"""Reads the lessons: numbered steps, each with the lab's settings in a comment and its answer in a quotation."""

import re
import shlex
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from ecgview.lab.explanations import lessons

Settings = Mapping[str, str]
_COMMENT = re.compile(r"<!--(.*?)-->", re.DOTALL)


class Step(NamedTuple):
    """The texts are Markdown. What the settings do not name goes back to its default."""

    text: str
    settings: Settings
    answer: str


class Lesson(NamedTuple):
    title: str
    introduction: str
    steps: tuple[Step, ...]


def _split(markdown: str) -> tuple[str, dict[str, str]]:
    words = shlex.split(" ".join(_COMMENT.findall(markdown)))
    return " ".join(_COMMENT.sub("", markdown).split()), dict(word.split("=", 1) for word in words)


def _step(markdown: str, shared: Settings) -> Step:
    question, *answer = re.split(r"^ *> ", markdown, flags=re.MULTILINE)
    text, settings = _split(question)
    return Step(text, {**shared, **settings}, " ".join(" ".join(answer).split()))


@cache
def read_lessons() -> tuple[Lesson, ...]:
    found = []
    for section in re.split(r"^## ", lessons(), flags=re.MULTILINE)[1:]:
        title, _, body = section.partition("\n")
        head, *steps = re.split(r"^\d+\. ", body, flags=re.MULTILINE)
        introduction, shared = _split(head)
        found.append(Lesson(title, introduction, tuple(_step(step, shared) for step in steps)))
    return tuple(found)
