from tests.signals import ecg, write_wfdb


def test_the_species_is_chosen_in_the_signal_settings_and_remembered(user, tmp_path):
    user.open(header := write_wfdb(tmp_path, [ecg(250, 30)], 1500))

    def choose(dialog):
        dialog.species.setCurrentText("mouse")
        user.qtbot.waitUntil(lambda: dialog.result_record is not None)

    user.will_answer(choose)
    user.choose("signal_settings")
    user.wait()
    user.press("Ctrl+W")
    user.open(header)
    assert user.session.options.speed == 200 and "not validated in animals" in user.messages
    assert len(user.session.global_beats(0, 7500)) == 30
