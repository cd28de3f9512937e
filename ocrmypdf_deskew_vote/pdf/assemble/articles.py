"""Articles, which are threads of boxes ("beads") to be read in order. A box stays on its page."""

from collections import defaultdict

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Tree, could_be
from ocrmypdf_deskew_vote.pdf.assemble.nodes import IndirectArray, Node, Tie, reach
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile


class _Threads(Tree):
    """The articles of one file, with their boxes as children."""

    def __init__(self, file: SourceFile) -> None:
        super().__init__()
        self.by_page: dict[Node, list[Node]] = defaultdict(list)
        for thread in file.root.nodes("/Threads"):
            if could_be(thread, "/Thread") and thread not in self.order:
                self.add(thread, None)
                for bead in reach(thread.node("/F"), lambda bead: bead.nodes("/N")):
                    if could_be(bead, "/Bead") and bead not in self.order:
                        thread.tie = bead.tie = Tie.PLACED
                        self.add(bead, thread)
                        self.by_page[bead.node("/P")].append(bead)


def add_articles(draft: Draft) -> None:
    for share in draft.shares:
        threads = share.file.index(_Threads)
        for page in share.pages:
            draft.edit(page).remove("/B")
            if page in threads.by_page:
                draft.edit(page)["/B"] = threads.by_page[page]
        rings = threads.branches(b for page in share.pages for b in threads.by_page.get(page, ()))
        for thread in rings[None]:
            ring = rings[thread]
            draft.edit(thread)["/F"] = ring[0]
            draft.root.setdefault("/Threads", IndirectArray()).append(thread)
            for at, bead in enumerate(ring):
                neighbours = {"/V": ring[at - 1], "/N": ring[(at + 1) % len(ring)]}
                draft.edit(bead).update(neighbours | {"/T": thread})
