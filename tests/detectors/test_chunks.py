from ecgview.detectors.chunks import stitch
from ecgview.waves import Wave, Waves


def test_a_beat_that_two_chunks_place_on_either_side_of_the_seam_is_kept_once():
    early = Waves.from_rows([Wave("I", "QRS", 980, 1001, 1020), Wave("II", "QRS", None, 995, None)])
    late = Waves.from_rows([Wave("I", "QRS", 981, 999, 1021), Wave("I", "T", 1100, 1150, 1200)])
    assert [wave.peak for wave in stitch(late, [early], 500)] == [1150]
    assert [wave.peak for wave in stitch(early, [late], 500)] == [995]
