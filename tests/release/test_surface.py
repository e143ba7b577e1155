from pathlib import Path

from release import surface


def test_the_public_surface_is_the_released_one():
    released, present = set(Path(__file__).with_name("surface.txt").read_text().splitlines()), set(surface.lines())
    assert not released - present, "programs rest on these: they must stay as they are"
    assert not present - released, "these are new: list them in surface.txt if they are to be kept for ever"
