"""Form fields. Each goes with the pages that show it, inside what is left of its groups."""

from collections import defaultdict

from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share, Tree, could_be, gather
from ocrmypdf_deskew_vote.pdf.assemble.form_defaults import merge_defaults
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, Tie, indirect, string, text, unused
from ocrmypdf_deskew_vote.pdf.assemble.page_tree import annotation_pages
from ocrmypdf_deskew_vote.pdf.assemble.source_file import SourceFile

_INHERITED_VALUES = ("/V", "/DV", "/RV", "/Opt", "/I")


class _Fields(Tree):
    """The fields of one file. Those at the ends of its branches are filed under their pages."""

    def __init__(self, file: SourceFile) -> None:
        super().__init__()
        form, listed = file.root.node("/AcroForm"), file.index(annotation_pages)
        self.grow(_fields(form, "/Fields"), lambda field: _fields(field, "/Kids"))
        self.unlisted: set[Node] = set()
        """The topmost fields that the form does not list, which some viewers therefore ignore."""
        for widget in listed:
            if widget.name("/Subtype") == "/Widget":
                self._adopt(widget)
        pages = set(file.pages)
        self.by_page: dict[Node | None, list[Node]] = defaultdict(list)
        homes: dict[Node | None, Node | None] = {}
        ends = {
            field: listed.get(field) or [page for page in field.nodes("/P") if page in pages]
            for field in self.order
            if field in listed or not self.sizes[field]
        }
        # A hidden field that is on no page stays with the first page of its group.
        for field, parent in reversed(self.parents.items()):
            field.tie = Tie.PLACED
            homes[field] = next(iter(ends.get(field, ())), homes.get(field))
            homes[parent] = homes[field] or homes.get(parent)
        for field, parent in self.parents.items():
            if homes[field] is None and parent is not None:
                homes[field] = homes[parent]
            for page in ends.get(field, ()):
                self.by_page[page].append(field)
            if ends.get(field) == []:
                self.by_page[homes[field]].append(field)
        self.calculated = {field: at for at, field in enumerate(form.nodes("/CO"))}

    def _adopt(self, widget: Node) -> None:
        """Add a widget that only its own /Parent ties to the form, or nothing at all."""
        line: dict[Node, None] = {}
        field = widget
        while could_be(field, "/Annot") and field not in self.order and field not in line:
            line[field], field = None, field.node("/Parent")
        parent = field if field in self.order else None
        for field in reversed(line):
            if parent is None:
                self.unlisted.add(field)
            self.add(field, parent)
            field.tie, parent = Tie.PLACED, field


def _fields(holder: Node, key: str) -> list[Node]:
    return [field for field in holder.nodes(key) if could_be(field, "/Annot")]


def add_form(draft: Draft) -> None:
    form = indirect({"/Fields": []})
    tops: dict[Share, list[Node]] = {}
    taken: set[str] = set()
    for share in draft.shares:
        fields = share.file.index(_Fields)
        kids = fields.branches(gather(fields.by_page, share))
        _add_fields(share, fields, kids)
        _name_apart(share, kids, taken)
        if kids[None] or (share.whole and share.file.root.node("/AcroForm")):
            tops[share] = kids[None]
        form["/Fields"] += [top for top in kids[None] if top not in fields.unlisted]
        if calculated := [field for field in kids if field in fields.calculated]:
            form.setdefault("/CO", []).extend(sorted(calculated, key=fields.calculated.__getitem__))
        if xfa := share.file.root.node("/AcroForm").get("/XFA"):
            if share.whole and len(draft.shares) == 1:
                form["/XFA"] = xfa
                draft.root.update(share.file.root.only(["/NeedsRendering"]))
            else:
                share.note("the XFA copy of the form was removed, as it fits only the whole file")
    if any(share.file.root.node("/AcroForm") for share in tops):
        merge_defaults(form, tops)
        draft.root["/AcroForm"] = form


def _add_fields(share: Share, fields: _Fields, kids: dict[Node | None, list[Node]]) -> None:
    wanted: dict[Node, set[str]] = {}
    for field, own_kids in reversed(kids.items()):
        if field is None:
            continue
        own, parent = share.place(field), fields.parents[field]
        own.remove("/Parent", "/Kids")
        if parent is not None:
            own["/Parent"] = parent
        if own_kids:
            own["/Kids"] = own_kids
        if "/ByteRange" in own.node("/V"):
            own.remove("/V")
            share.note("a digital signature was removed, as it holds only for the file as it was")
        # A group's value is another's if every field that is left in it has a value of its own.
        shown = not own_kids or any("/T" not in kid for kid in own_kids)
        needed = (
            set(_INHERITED_VALUES) if shown else set().union(*map(wanted.__getitem__, own_kids))
        )
        wanted[field] = needed - own.keys()
        if not share.whole:
            own.remove(*(set(_INHERITED_VALUES) - needed))
        if shown and 0 < len(own_kids) < max(fields.sizes[field], len(field.nodes("/Kids"))):
            _reduce_choices(share.draft, field, own_kids)
        share.claim(own.only(["/V", "/DV", "/AP", "/MK", "/AF"]))


def _reduce_choices(draft: Draft, group: Node, buttons: list[Node]) -> None:
    """A group of buttons that spans parts must not tell what was offered or chosen elsewhere."""
    own, options = draft.edit(group), group.array("/Opt")
    states = {state: state for button in buttons for state in button.node("/AP").node("/N")}
    states |= {button.name("/AS"): button.name("/AS") for button in buttons}
    if options and any("/AS" in button for button in buttons):
        places = {kid: at for at, kid in enumerate(group.nodes("/Kids")[: len(options)])}
        own["/Opt"] = [options[places[kid]] if kid in places else b"" for kid in buttons]
        # With a list of options, a state is named after its place in the list.
        moved = {f"/{places[kid]}": f"/{at}" for at, kid in enumerate(buttons) if kid in places}
        states = {state: moved.get(state, state) for state in states}
        for button in buttons:
            version, looks = draft.edit(button), Node(button.node("/AP"))
            for key, look in looks.items():
                if isinstance(look, Node) and not look.data:
                    looks[key] = Node({moved.get(state, state): v for state, v in look.items()})
            version.update({"/AP": looks} if looks else {})
            version["/AS"] = states[button.name("/AS")] or "/Off"
    for key in ("/V", "/DV"):
        if own.name(key):
            own[key] = states.get(own[key], "/Off")


def _name_apart(share: Share, kids: dict[Node | None, list[Node]], taken: set[str]) -> None:
    """Fields of one name share their value, so those of different files need different names."""
    named, pending = [], list(kids[None])
    while pending:
        field = pending.pop()
        if text(field.get("/T")):
            named.append((field, *text(field["/T"]).partition(".")))
        else:
            pending += kids[field]
    share.field_names = {name: name for _, name, _, _ in named}
    clashes = sorted(taken & share.field_names.keys())
    taken.update(share.field_names)
    for name in clashes:
        share.field_names[name] = unused(name, taken, share.number)
        taken.add(share.field_names[name])
        share.draft.note("form fields that have the same name in several files were renamed")
    for field, name, dot, rest in named:
        if share.field_names[name] != name:
            share.draft.edit(field)["/T"] = string(share.field_names[name] + dot + rest)
