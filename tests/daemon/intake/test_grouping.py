"""Which files are one scan, on a clock of the test's own."""

import random

from deskew_vote_daemon.config.model import Stack
from deskew_vote_daemon.intake.grouping import File, group, natural


def at(name, second, *, began=None, modified=None, settled=True):
    began, modified = (second if each is None else each for each in (began, modified))
    return File(name, began, second, modified, second if settled else None)


def groups(files, now, closing=False, **stack):
    return [
        "waits"
        if each.waits_for
        else "|".join(" ".join(f.name[:-4] for f in side) for side in (each.fronts, each.backs))
        for each in group(files, Stack(**stack), now, closing=closing)
    ]


def test_names_are_in_natural_order():
    names = ["p.jpg", "p1.jpg", "P2.jpg", "p010.jpg", "p10b.jpg", "p11.jpg", "q².jpg"]
    assert sorted(random.Random(0).sample(names, len(names)), key=natural) == names


def test_each_file_keeps_a_merge_open_for_the_next():
    files = [at("10.jpg", 0), at("2.jpg", 15), at("3.jpg", 30), at("4.jpg", 51)]
    assert groups(files[:3], 49, merge=20) == ["waits"]
    assert groups(files, 52, merge=20) == ["2 3 10|", "waits"]
    assert groups(files, 52, closing=True, merge=20) == ["2 3 10|", "4|"]


def test_a_slow_file_that_began_in_time_is_waited_for():
    assert groups([at("1.jpg", 0), at("2.jpg", 90, began=5, settled=False)], 99, merge=20) == [
        "waits"
    ]
    assert groups([at("1.jpg", 0), at("2.jpg", 90, began=5)], 111, merge=20) == ["1 2|"]


def test_fronts_wait_for_their_backs_but_not_for_ever():
    files = [at("z.pdf", 0), at("a.pdf", 60, modified=-9), at("m.pdf", 120)]
    assert groups(files, 1900, duplex=True) == ["z|a", "waits"]
    assert groups(files, 1921, duplex=True) == ["z|a", "m|"]
    assert groups([at("a.pdf", 0), at("b.pdf", 2000), at("c.pdf", 2060)], 2061, duplex=True) == [
        "a|",
        "b|c",
    ]


def test_files_that_were_copied_in_together_are_paired_by_their_own_times():
    files = [at(f"{name}.pdf", 9 + n / 10, modified=-n) for n, name in enumerate("abcd")]
    assert groups(files, 10, duplex=True) == ["d|c", "b|a"]


def test_each_pass_of_a_duplex_scan_may_be_many_files():
    files = [at("1.jpg", 0), at("2.jpg", 3), at("3.jpg", 60), at("4.jpg", 63)]
    assert groups(files[:2], 50, duplex=True, merge=20) == ["waits"]
    assert groups(files, 70, duplex=True, merge=20) == ["waits"]
    assert groups(files, 84, duplex=True, merge=20) == ["1 2|3 4"]
    assert groups(files[:2], 4, closing=True, duplex=True, merge=20) == ["1|2"]


def test_every_file_is_in_exactly_one_group():
    chance = random.Random(1)
    for _ in range(300):
        files = [
            at(f"{n}.pdf", chance.uniform(0, 99), settled=chance.random() < 0.9)
            for n in range(chance.randint(1, 9))
        ]
        stack = Stack(merge=chance.choice((0, 9)), duplex=chance.random() < 0.5, duplex_wait=20)
        found = list(group(files, stack, 99, closing=chance.random() < 0.5))
        assert sorted(f.name for g in found for f in g.fronts + g.backs) == [f.name for f in files]
        assert all(
            f.still_since is not None for g in found if not g.waits_for for f in g.fronts + g.backs
        )
