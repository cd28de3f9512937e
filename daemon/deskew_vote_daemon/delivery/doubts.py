"""What a person should look at in a scan, and what the log should note of it."""

from collections.abc import Iterator

from deskew_vote_daemon.job.messages import Outcome
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.reviews import doubts_in
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote import Report
from ocrmypdf_deskew_vote.stack.plan import Doubt

_BLANK_FRONTS = "most fronts are blank while their backs are not, so the two may be mixed up"


def doubts_of(hot_folder: HotFolder, record: Record, outcome: Outcome) -> tuple[Doubt, ...]:
    if outcome.report is None:
        return outcome.doubts
    voted = doubts_in(outcome.report, outcome.has_skew_doubts)
    reasons = [record.group_doubt, _BLANK_FRONTS if _has_blank_fronts(record, outcome) else ""]
    first = outcome.plan.delivered[0].kept[0].page if outcome.plan else 1
    paired = (Doubt(page=first, kind="collation", reason=each) for each in reasons if each)
    seen_before = hot_folder.ledger.plans.wanted(record.id) is not None
    return *(() if seen_before else paired), *outcome.doubts, *voted


def repeats(hot_folder: HotFolder, record: Record) -> Iterator[str]:
    """A note for what the scan has in common with an earlier one: a barcode, or a whole file."""
    ledger = hot_folder.ledger
    yield from ledger.barcodes.repeats(record.id)
    for original in () if record.supersedes else record.originals:
        for twin in ledger.originals.with_content(hot_folder.id, original.sha256 or ""):
            earlier = twin.document_id != record.id and ledger.documents.get(twin.document_id)
            if earlier and earlier.delivered and earlier.id < record.id:
                if {o.sha256 for o in earlier.originals} <= {o.sha256 for o in record.originals}:
                    yield f"supersedes {earlier.to_supersede}, which was made from the same file"
                else:
                    yield f"the same file {printable(original.path)} is in {earlier.to_supersede}"
                return


def _has_blank_fronts(record: Record, outcome: Outcome) -> bool:
    counts = list(zip(record.originals, outcome.read, strict=False))
    fronts = sum(pages or 0 for original, (_, pages) in counts if not original.is_back)
    backs = sum(pages or 0 for original, (_, pages) in counts if original.is_back)
    report = outcome.report or Report(pages=())
    blank = [page.page for page in report.pages if page.action == "blank"]
    blank_fronts = sum(number <= fronts for number in blank)
    return 2 * blank_fronts > fronts and 2 * (len(blank) - blank_fronts) < backs
