"""The roles, classes and identifiers of tags, which different files may use differently."""

from typing import Any

from ocrmypdf_deskew_vote.pdf.assemble.draft import Share
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, alike, tree_of, unused


class TagNames:
    """Collects for the root of a part's tags those names that the tags use."""

    def __init__(self, root: Node) -> None:
        self._root = root
        self._roles: dict[str, str] = {}
        """What each name stands for. One that no file maps stands for itself."""
        self._classes = Node()
        self._identified: dict[str, Node] = {}
        self._spaces: dict[Node, None] = {}

    def add(self, share: Share, tags: list[Node]) -> None:
        old = share.file.root.node("/StructTreeRoot")
        identifiers: dict[bytes, bytes] = {}
        for tag in tags:
            own = share.draft.edit(tag)
            if "/NS" not in tag:
                own["/S"] = self._role(tag["/S"], old.node("/RoleMap"))
            self._spaces |= dict.fromkeys(tag.nodes("/NS"))
            if "/C" in tag:
                own["/C"] = [self._class(c, old.node("/ClassMap"), share) for c in tag.array("/C")]
            if isinstance(name := tag.get("/ID"), bytes):
                new = unused(name.decode("latin-1"), self._identified, share.number)
                own["/ID"] = identifiers[name] = new.encode("latin-1")
                self._identified[new] = tag
        for own in map(share.draft.edit, tags):
            if any("/Headers" in attributes for attributes in own.nodes("/A")):
                own["/A"] = [_with_headers(each, identifiers) for each in own.nodes("/A")]

    def finish(self) -> None:
        identified = {name.encode("latin-1"): tag for name, tag in self._identified.items()}
        entries = {
            "/RoleMap": Node({name: role for name, role in self._roles.items() if name != role}),
            "/ClassMap": self._classes,
            "/IDTree": identified and tree_of(identified, "/Names"),
            "/Namespaces": list(self._spaces),
        }
        self._root.update({key: value for key, value in entries.items() if value})

    def _role(self, name: str, roles: Node) -> str:
        """The name, or the role that it stands for if another file gave it a different one."""
        role = name
        for _ in roles:
            if roles.name(role) in ("", role):
                break
            role = roles[role]
        return name if self._roles.setdefault(name, role) == role else role

    def _class(self, name: Any, classes: Node, share: Share) -> Any:
        if not (isinstance(name, str) and name in classes):
            return name
        new = name
        while not alike(self._classes.setdefault(new, classes[name]), classes[name]):
            new = f"{new}-{share.number}"
        return new


def _with_headers(attributes: Node, identifiers: dict[bytes, bytes]) -> Node:
    """A table's cell names its header cells by their identifiers."""
    if "/Headers" not in attributes:
        return attributes
    old = [name for name in attributes.array("/Headers") if isinstance(name, bytes)]
    return Node(attributes | {"/Headers": [identifiers[n] for n in old if n in identifiers]})
