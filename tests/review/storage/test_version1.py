import json

import pytest

from ecgview.leads import Renaming
from ecgview.review.editing import operations as ops
from ecgview.review.model.marks import Mark
from ecgview.review.model.state import WaveStatus
from ecgview.review.storage.version1 import Translator
from ecgview.waves import Region


@pytest.mark.parametrize(
    ("page", "status"), [(Region(0, 500), WaveStatus.ACCEPTED), (Region(500, 999), WaveStatus.UNREVIEWED)]
)
def test_a_note_leaves_a_wave_accepted_or_not_as_it_was(review, page, status):
    state = review.state
    review.do(ops.accept(state, [page]))
    wave = state.detected[0].row(0)
    change = [[0, *wave, *Mark(0, wave, note=note)[2:6]] for note in ("", "ask")]
    text = json.dumps({"changes": [change], "accepted": [], "unreadable": [], "readable": []})
    edit = Translator(review.state_of, Renaming()).edit("note", text, review.run_id, False)
    after, number = state.after(edit), int(edit.after["id"][0])
    view = after.whole()
    assert (after.mark(number).note, view.status[view.ids == number].tolist()) == ("ask", [status])
