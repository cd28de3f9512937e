"""The assembler's rule, on drawn files that are merged, reordered, cut and thinned at random.

For a long run, set ASSEMBLE_EXAMPLES to the number of cases.
"""

import os
import tempfile
from pathlib import Path

import pikepdf
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from ocrmypdf_deskew_vote.pdf.assemble.parts import Part, Source, assemble
from tests.pdf.assemble import drawn

LONG_RUN = int(os.environ.get("ASSEMBLE_EXAMPLES", 0))
SETTINGS = settings(
    max_examples=LONG_RUN or 25,
    derandomize=not LONG_RUN,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
ALL = drawn.EXTRAS
_PAGES = st.lists(st.sets(st.sampled_from(ALL)) | st.just(ALL), min_size=1, max_size=4)
_FILES = st.lists(st.tuples(_PAGES, st.sampled_from(drawn.SHARING)), min_size=1, max_size=3)


@st.composite
def cases(draw):
    """The files, and their pages in a new order, each with its part or None if it is dropped."""
    files = draw(_FILES)
    order = draw(st.permutations(range(1, 1 + sum(len(pages) for pages, _ in files))))
    fates = [draw(st.sampled_from([0, 1, 2, None] if at else [0])) for at in range(len(order))]
    return files, list(zip(order, fates, strict=True))


@SETTINGS
@given(cases(), st.booleans())
@example(([([ALL] * 4, "shared")], [(1, 0), (2, None), (3, 1), (4, 0)]), False)
@example(([([ALL] * 2, "inherited")] * 2, [(4, 0), (1, 0), (3, 1), (2, 1)]), False)
@example(([([ALL] * 4, "shared")], [(4, 0), (2, None), (3, 1), (1, 0)]), True)
def test_each_part_looks_the_same_and_has_its_own_secrets_and_no_others(case, in_two_steps):
    files, fates = case
    with tempfile.TemporaryDirectory() as folder:
        drawings = [drawn.drawing(pages, n, sharing) for n, (pages, sharing) in enumerate(files)]
        paths = [each.save(Path(folder, f"{each.number}.pdf")) for each in drawings]
        places = dict(enumerate(((d, at) for d in drawings for at in range(len(d.pages))), 1))
        parts = _parts(Path(folder), fates, places)
        before = [path.read_bytes() for path in paths]
        if in_two_steps and len(paths) == 1:
            notes = _assemble_through_a_batch(paths[0], parts)
        else:
            notes = assemble([Source(path) for path in paths], parts)
        assert not [note for note in notes if "damaged" in note]
        assert [path.read_bytes() for path in paths] == before
        looks = [None, *(look for path in paths for look in drawn.looks(path))]
        labels = [None, *(label for path in paths for label in drawn.labels_of(path))]
        for part in parts:
            own = [places[number] for number in part.pages]
            led = [places[number] for number in (*part.pages, *part.stand_ins)]
            secrets = [d.secrets[at] for d, at in own] + [d.headings[at] for d, at in led]
            secrets += [drawings[source].secrets[None] for source in part.first_of]
            assert drawn.secrets_in(part.target) == set().union(*secrets)
            for number, look in zip(part.pages, drawn.looks(part.target), strict=True):
                assert drawn.same_look(look, looks[number]), f"page {number} looks different"
            for number, label in zip(part.pages, drawn.labels_of(part.target), strict=True):
                assert labels[number] in ("", label)
            _check_bookmarks(part, places)
            _check_references(part)


def _parts(folder, fates, places):
    """A dropped page has the kept page before it for its stand-in."""
    pages, stand_ins, firsts, last = {}, {}, {}, None
    for number, fate in fates:
        if fate is None:
            stand_ins[last[1]][number] = last[0]
        else:
            last = number, fate
            pages.setdefault(fate, []).append(number)
            stand_ins.setdefault(fate, {})
        firsts.setdefault(places[number][0].number, last[1])
    return [
        Part(
            folder / f"part-{fate}.pdf",
            tuple(numbers),
            frozenset(source for source in firsts if firsts[source] == fate),
            stand_ins[fate],
        )
        for fate, numbers in pages.items()
    ]


def _assemble_through_a_batch(path, parts):
    pages = tuple(number for part in parts for number in part.pages)
    stand_ins = {old: new for part in parts for old, new in part.stand_ins.items()}
    batch = Part(path.with_name("batch.pdf"), pages, frozenset({0}), stand_ins)
    cuts = [Part(p.target, tuple(pages.index(n) + 1 for n in p.pages), p.first_of) for p in parts]
    return assemble([Source(path)], [batch]) + assemble([Source(batch.target)], cuts)


def _check_bookmarks(part, places):
    expected = {
        secret.decode(): part.pages.index(part.stand_ins.get(number, number))
        for number in (*part.pages, *part.stand_ins)
        for secret in places[number][0].headings[places[number][1]]
        if secret.endswith(b"markQ")
    }
    assert {title: page for _, title, page in drawn.bookmarks_of(part.target)} == expected


def _check_references(part):
    """Links lead to pages, a page's marks to its tags, and widgets to fields of different names."""
    with pikepdf.open(part.target) as pdf:
        assert pdf.check_pdf_syntax() == []
        pages = [page.obj.objgen for page in pdf.pages]
        names = [field.fully_qualified_name for field in pdf.acroform.fields if "/T" in field.obj]
        assert len(names) == len(set(names))
        for page in pdf.pages:
            for annotation in page.obj.get("/Annots", ()):
                assert annotation.P.objgen == page.obj.objgen
                assert "/A" not in annotation or annotation.A.D[0].objgen in pages
            if b"MCID" in page.obj.Contents.read_bytes():
                parents = pikepdf.NumberTree(pdf.Root.StructTreeRoot.ParentTree)
                assert parents[page.obj.StructParents][0].Pg.objgen == page.obj.objgen
