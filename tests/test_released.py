"""A program written against a release keeps working: additions pass, and a removal fails."""

from tests.helpers import DATA
from tests.surface import surface


def broken_promises(released, current):
    demands = {line for line in released | current if " requires " in line}
    removed = released - current - demands
    newly_demanded = {line for line in demands - released if line.split()[0] in released}
    return sorted(removed | newly_demanded)


def test_the_released_surface_is_still_there(tmp_path):
    current = surface(tmp_path)
    releases = sorted(DATA.glob("surface-*.txt"))
    assert releases
    for release in releases:
        assert broken_promises(set(release.read_text().splitlines()), current) == []


def test_a_removal_or_a_new_demand_breaks_a_promise_and_an_addition_does_not():
    released = {"f", "f takes x=", "f requires x"}
    assert not broken_promises(released, {"f", "f takes x=", "f takes y=", "g", "g requires z"})
    assert broken_promises(released, {"f"}) == ["f takes x="]
    assert broken_promises(released, released | {"f requires y"}) == ["f requires y"]
