"""Properties of names and of unfinished files."""

import io
import itertools
import os
from contextlib import suppress

import pikepdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from deskew_vote_daemon.job.messages import ORDERS, Job, as_json, new_token
from deskew_vote_daemon.system import naming
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote.formats.kinds import reads_as_complete
from tests.daemon import scans

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
names = st.one_of(
    st.binary(min_size=1, max_size=255).map(os.fsdecode), st.text(min_size=1, max_size=120)
).filter(lambda name: "/" not in name and "\0" not in name)


def documents():
    small = Image.effect_noise((24, 24), 60)
    frames = {"save_all": True, "append_images": [small]}
    thumbnail = scans.encoded(small, "JPEG")
    return {
        "pdf": scans.signed(),
        "linearized": scans.saved(pikepdf.open(io.BytesIO(scans.signed())), linearize=True),
        "png": scans.encoded(small, "PNG"),
        "jpeg": scans.encoded(small, "JPEG", comment=thumbnail),
        "progressive": scans.encoded(small, "JPEG", progressive=True),
        "tiff": scans.encoded(small, "TIFF", **frames),
        "lzw": scans.encoded(small, "TIFF", compression="tiff_lzw", **frames),
        "bigtiff": scans.encoded(small, "TIFF", big_tiff=True),
    }


DOCUMENTS = documents()


def complete(content):
    return reads_as_complete(io.BytesIO(content))


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_a_document_is_complete_only_when_its_end_is_there(kind):
    content = DOCUMENTS[kind]
    assert complete(content)
    assert complete(content + b"\r\n" + bytes(2000))
    accepted = [n for n in range(len(content.rstrip(b"\0\n"))) if complete(content[:n])]
    assert accepted == []
    assert not complete(bytes(len(content)))


@pytest.mark.parametrize("kind", ["pdf", "png", "jpeg", "lzw"])
def test_space_that_was_only_reserved_is_no_end(kind):
    content = DOCUMENTS[kind]
    assert not complete(content[:100].ljust(len(content), b"\0"))


def test_a_pdf_with_half_a_further_page_is_not_complete():
    assert not complete(DOCUMENTS["pdf"] + b"9 0 obj\n<< /Type /Page")


def test_what_can_never_become_a_document_is_not_waited_for():
    assert complete(b"PK\x03\x04 word/document.xml")


@seeded
@given(
    st.sampled_from(sorted(DOCUMENTS)), st.dictionaries(st.integers(0, 999), st.integers(0, 255))
)
def test_damage_never_raises(kind, damage):
    content = bytearray(DOCUMENTS[kind])
    for offset, value in damage.items():
        with suppress(IndexError):
            content[offset] = value
    assert complete(bytes(content)) in (True, False)


@seeded
@given(names)
def test_variants_fit_differ_and_keep_the_extension(name):
    variants = list(itertools.islice(naming.variants(f"a{name}.pdf"), 12))
    assert len(set(variants)) == 12
    assert all(len(os.fsencode(each)) <= 255 and each.endswith(".pdf") for each in variants)


@seeded
@given(names)
def test_any_name_prints_as_one_harmless_line(name):
    shown = printable(name)
    assert shown.encode().decode().splitlines() == [shown]
    assert min(shown) >= " "


@seeded
@given(names)
def test_any_name_survives_a_message(tmp_path_factory, name):
    folder = tmp_path_factory.getbasetemp()
    job = Job(token=new_token(), source=folder / name, folder=folder)
    assert ORDERS.validate_json(as_json(job)) == job
