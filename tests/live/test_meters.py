from cupola.live.meters import Meters


def test_a_level_that_is_still_falling_is_not_held_again(tmp_path):
    (path := tmp_path / "meters").write_bytes(bytes(Meters.SIZE))
    meters = Meters(path)
    meters.outputs[0] = 0.5
    meters.fall(0.01)
    assert meters.outputs_held[0] == 0.5
    meters.clear_peaks()
    meters.fall(0.01)
    assert meters.outputs_held[0] == 0
