"""Making a plan from what is known about each page. Every page stands in it exactly once."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ocrmypdf_deskew_vote.stack.duplex import Duplex
from ocrmypdf_deskew_vote.stack.plan import Doubt, Dropped, Plan, PlannedDocument, PlannedPage
from ocrmypdf_deskew_vote.stack.rules import Rules, plain

_KEPT_WITH_CODE = (
    "this page has a separator's code, but seems to be more than a separator sheet, so it was kept "
    "and starts a new document; drop it if it is only a separator"
)


@dataclass(frozen=True)
class Facts:
    """What was seen on one page. The default is an ordinary page."""

    blank: Literal["blank", "doubtful", "content"] = "content"
    reason: str = ""
    """Why it is doubtful whether the page is blank."""
    patch_code: str | None = None
    barcodes: tuple[str, ...] = ()
    more_than_separator: bool = False
    """Whether the page has a separator's code, but may be a document's page too."""

    @property
    def is_blank(self) -> bool:
        return self.blank == "blank" and not self.barcodes and not self.patch_code

    def name(self, rules: Rules, known: Container[str] = ()) -> str:
        """Return its first-page barcode, or else nothing. The `known` ones do not count."""
        return rules.name_among(
            text
            for text in self.barcodes
            if not rules.is_separator([text]) and plain(text) not in known
        )

    def has_separator_code(self, rules: Rules) -> bool:
        return (rules.split and self.patch_code is not None) or rules.is_separator(self.barcodes)

    def is_separator(self, rules: Rules) -> bool:
        """Whether it is nothing but a separator. A page that names a document never is."""
        return self.has_separator_code(rules) and not (self.more_than_separator or self.name(rules))

    def will_be_dropped(self, rules: Rules) -> bool:
        """Whether the page is left out, as it is unless its whole document would then be empty."""
        return self.is_separator(rules) or (rules.drop_blanks and self.is_blank)


def plan_documents(
    facts: Sequence[Facts], rules: Rules, duplex: Duplex | None = None
) -> tuple[Plan, list[Doubt]]:
    """Return a plan, and the doubts about it. `facts` are in the order of the files.

    The plan always delivers at least one document.
    """
    known = dict(enumerate(facts, 1))
    order = duplex.order if duplex else list(known)
    dropped = _separators(order, known, rules, duplex)
    parts, names = _cut(order, known, rules, dropped)
    documents = []
    for numbers in parts:
        blanks = [n for n in numbers if n not in dropped and known[n].is_blank]
        all_blank = all(n in dropped or known[n].is_blank for n in numbers)
        if rules.drop_blanks and not all_blank:
            dropped |= dict.fromkeys(blanks, "blank")
        pages = (
            PlannedPage(
                page=n, dropped=dropped.get(n, ""), barcode=names.get(n) or known[n].name(rules)
            )
            for n in numbers
        )
        documents.append(PlannedDocument(pages=tuple(pages)))
    plan = Plan(documents=tuple(documents))
    doubts = [
        Doubt(page=number, kind="separator", reason=_KEPT_WITH_CODE)
        for number, each in known.items()
        if each.has_separator_code(rules) and number not in dropped and number not in names
    ]
    doubts += _doubts(known, rules, duplex, dropped)
    return plan if plan.delivered else Plan.whole(order), doubts


def _separators(
    order: list[int], known: Mapping[int, Facts], rules: Rules, duplex: Duplex | None
) -> dict[int, Dropped]:
    """Return the numbers of the separators and of their blank backs."""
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
) -> tuple[list[list[int]], dict[int, str]]:
    """Return each document's pages, and the barcode of each page that starts one by it.

    A separator stays with the document that it ends, and leading ones with the first.
    """
    documents: list[list[int]] = [[]]
    names: dict[int, str] = {}
    ended = False
    for number in order:
        if number in dropped:
            ended |= dropped[number] == "separator"
        else:
            facts, before = known[number], [n for n in documents[-1] if n not in dropped]
            current = next((names[n] for n in before if n in names), "")
            repeated: set[str] = set()
            if current and not ended and plain(current) in map(plain, facts.barcodes):
                repeated = {plain(text) for n in before for text in known[n].barcodes}
            if name := facts.name(rules, repeated):
                names[number] = name
            starts = bool(name) or facts.has_separator_code(rules)
            if starts and rules.drop_blanks and not ended:
                before = [n for n in before if not known[n].is_blank]
            if before and (ended or starts):
                documents.append([])
            ended = False
        documents[-1].append(number)
    return documents, names


def _doubts(
    known: Mapping[int, Facts], rules: Rules, duplex: Duplex | None, dropped: Mapping[int, Dropped]
) -> list[Doubt]:
    can_drop = rules.drop_blanks and len(known) - len(dropped) > 1  # One page is always kept.
    doubts = [
        Doubt(page=number, kind="blank", reason=facts.reason or "it may be blank")
        for number, facts in known.items()
        if can_drop and facts.blank == "doubtful"
        if number not in dropped and not facts.barcodes and not facts.patch_code
    ]
    if duplex and duplex.fronts != duplex.backs:
        reason = (
            f"there are {duplex.fronts} fronts and one back fewer; this sheet is taken to "
            "have no back, but the feeder may have drawn in two sheets at once"
        )
        doubts.append(Doubt(page=duplex.fronts, kind="collation", reason=reason))
    return doubts
