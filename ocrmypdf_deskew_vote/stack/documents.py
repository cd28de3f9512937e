"""From what is known about each page to a plan. In it, every page stands exactly once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ocrmypdf_deskew_vote.stack.duplex import Duplex
from ocrmypdf_deskew_vote.stack.plan import Doubt, Dropped, Plan, PlannedDocument, PlannedPage
from ocrmypdf_deskew_vote.stack.rules import Rules


@dataclass(frozen=True)
class Facts:
    """What was seen on one page. The default is an ordinary page."""

    blank: Literal["blank", "doubtful", "content"] = "content"
    reason: str = ""
    """Why it is doubtful."""
    patch_code: str | None = None
    barcodes: tuple[str, ...] = ()

    @property
    def is_blank(self) -> bool:
        return self.blank == "blank" and not self.barcodes and not self.patch_code

    def name(self, rules: Rules) -> str:
        """The barcode with which it starts a document, or else nothing."""
        return rules.name_among(text for text in self.barcodes if not rules.is_separator([text]))

    def is_separator(self, rules: Rules) -> bool:
        """A page that names a document is kept, whatever else is on it."""
        marked = (rules.split and self.patch_code is not None) or rules.is_separator(self.barcodes)
        return marked and not self.name(rules)

    def will_be_dropped(self, rules: Rules) -> bool:
        """Unless all around it is dropped too."""
        return self.is_separator(rules) or (rules.drop_blanks and self.is_blank)


def plan_documents(
    facts: Sequence[Facts], rules: Rules, duplex: Duplex | None = None
) -> tuple[Plan, list[Doubt]]:
    """`facts` are in the order of the files. The plan always delivers at least one document."""
    known = dict(enumerate(facts, 1))
    order = duplex.order if duplex else list(known)
    dropped = _separators(order, known, rules, duplex)
    documents = []
    for numbers in _cut(order, known, rules, dropped):
        blanks = [n for n in numbers if n not in dropped and known[n].is_blank]
        all_blank = all(n in dropped or known[n].is_blank for n in numbers)
        if rules.drop_blanks and not all_blank:
            dropped |= dict.fromkeys(blanks, "blank")
        pages = (
            PlannedPage(page=n, dropped=dropped.get(n, ""), barcode=known[n].name(rules))
            for n in numbers
        )
        documents.append(PlannedDocument(pages=tuple(pages)))
    plan = Plan(documents=tuple(documents))
    return plan if plan.delivered else Plan.whole(order), _doubts(known, rules, duplex, dropped)


def _separators(
    order: list[int], known: Mapping[int, Facts], rules: Rules, duplex: Duplex | None
) -> dict[int, Dropped]:
    """The separators and their blank backs."""
    places = [at for at, number in enumerate(order) if known[number].is_separator(rules)]
    dropped: dict[int, Dropped] = dict.fromkeys((order[at] for at in places), "separator")
    for at in places:
        if duplex:
            backs = [duplex.other_side(order[at])]
        else:
            backs = list(order[at + 1 : at + 2])
            if at == 1 or (at > 1 and order[at - 2] in dropped):
                backs.append(order[at - 1])  # It was fed the other way up, and nothing is between.
        dropped |= {n: "separator's back" for n in backs if n and known[n].is_blank}
    return dropped


def _cut(
    order: list[int], known: Mapping[int, Facts], rules: Rules, dropped: Mapping[int, Dropped]
) -> list[list[int]]:
    """A separator stays with the document that it ends, and leading ones with the first."""
    documents: list[list[int]] = [[]]
    ended = False
    for number in order:
        if number in dropped:
            ended |= dropped[number] == "separator"
        else:
            name = known[number].name(rules)
            before = [n for n in documents[-1] if n not in dropped]
            if name and rules.drop_blanks and not ended:
                before = [n for n in before if not known[n].is_blank]
            if before and (ended or name):
                documents.append([])
            ended = False
        documents[-1].append(number)
    return documents


def _doubts(
    known: Mapping[int, Facts], rules: Rules, duplex: Duplex | None, dropped: Mapping[int, Dropped]
) -> list[Doubt]:
    doubts = [
        Doubt(page=number, kind="blank", reason=facts.reason or "it may be blank")
        for number, facts in known.items()
        if rules.drop_blanks and facts.blank == "doubtful"
        if number not in dropped and not facts.barcodes
    ]
    if duplex and duplex.fronts != duplex.backs:
        reason = (
            f"there are {duplex.fronts} fronts and {duplex.backs} backs; this sheet is taken to "
            "have no back, but the feeder may have drawn in two sheets at once"
        )
        doubts.append(Doubt(page=duplex.fronts, kind="collation", reason=reason))
    return doubts
