"""A PDF's objects as plain Python values, and ways to read them however malformed they are.

A name is a `str` as the file spells it ("/A#20B"), a string is `bytes`, a real number is a
`Decimal`, an array is a `list`, and a dictionary or a stream is a `Node`. References are resolved.
"""

from collections.abc import Callable, Container, Iterable, Iterator
from enum import Enum, auto
from typing import Any, Protocol, TypeGuard

import pikepdf


class Tie(Enum):
    """What it takes for an object to be written into a part."""

    FREE = auto()
    """A reference is enough, as for a font."""
    DRAWN = auto()
    """A page of the part must use it, as for an image, a layer or an attached file."""
    PLACED = auto()
    """A step must put it there, as for a page, an annotation, a field, a bookmark or a tag."""


class Data(Protocol):
    """The bytes of a stream, which stay in their file until they are asked for."""

    def raw(self) -> bytes: ...

    def decoded(self) -> bytes: ...


class Node(dict[str, Any]):
    """A dictionary, or with `data` a stream. It equals only itself, so it can be a key."""

    indirect = False
    tie = Tie.FREE
    data: Data | None = None
    __hash__ = object.__hash__  # type: ignore[assignment]

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    def __repr__(self) -> str:
        return f"Node({', '.join(self)})"

    def node(self, key: str) -> "Node":
        """The dictionary under this key, or an empty one."""
        return value if isinstance(value := self.get(key), Node) else Node()

    def array(self, key: str) -> list[Any]:
        """The items under this key. A lone value counts as an array of one."""
        value = self.get(key)
        return value if isinstance(value, list) else [] if value is None else [value]

    def nodes(self, key: str) -> list["Node"]:
        return [item for item in self.array(key) if isinstance(item, Node)]

    def name(self, key: str) -> str:
        return value if isinstance(value := self.get(key), str) else ""

    def only(self, keys: Iterable[str]) -> "Node":
        return Node({key: self[key] for key in keys if key in self})

    def remove(self, *keys: str) -> bool:
        """Remove these keys, and say whether any was there."""
        return [self.pop(key) for key in keys if key in self] != []


class IndirectArray(list[Any]):
    """An array that is an object of its own, and so may be shared or contain itself."""


def indirect(entries: dict[str, Any]) -> Node:
    node = Node(entries)
    node.indirect = True
    return node


def is_integer(value: Any) -> TypeGuard[int]:
    return type(value) is int


def reach(value: Any, inside: Callable[[Node], Iterable[Any]]) -> Iterator[Node]:
    """Each node that `value` leads to, once and in order. `inside` says where a node leads."""
    pending, seen = [value], {}
    while pending:
        item = pending.pop()
        if isinstance(item, Node | list) and id(item) not in seen:
            seen[id(item)] = item
            if isinstance(item, Node):
                yield item
            pending += reversed(list(inside(item)) if isinstance(item, Node) else item)


def tree_entries(tree: Node, key: str) -> list[tuple[Any, Any]]:
    """The pairs of a name tree, whose `key` is /Names, or of a number tree, with /Nums."""
    kind = bytes if key == "/Names" else int
    return [
        pair
        for node in reach(tree, lambda node: node.nodes("/Kids"))
        for pair in zip(node.array(key)[::2], node.array(key)[1::2], strict=False)
        if type(pair[0]) is kind and pair[1] is not None
    ]


def tree_of(entries: dict[Any, Any], key: str) -> Node:
    return indirect({key: [item for name in sorted(entries) for item in (name, entries[name])]})


def alike(one: Any, other: Any, depth: int = 8) -> bool:
    """Whether two values have the same content. Those nested too deeply count as different."""
    if one is other:
        return True
    if isinstance(one, Node) and isinstance(other, Node):
        return (
            depth > 0
            and one.keys() == other.keys()
            and all(alike(one[key], other[key], depth - 1) for key in one)
            and (one.data and one.data.raw()) == (other.data and other.data.raw())
        )
    if isinstance(one, list) and isinstance(other, list):
        pairs = zip(one, other, strict=False)
        return depth > 0 and len(one) == len(other) and all(alike(*p, depth - 1) for p in pairs)
    return bool(one == other)


def text(value: Any) -> str:
    """What a text string says. Any other value says nothing."""
    if not isinstance(value, bytes):
        return ""
    if value.startswith(b"\xef\xbb\xbf"):
        return value[3:].decode(errors="replace")
    if value.startswith((b"\xfe\xff", b"\xff\xfe")):
        return value.decode("utf-16", errors="replace")
    return value.decode() if value.isascii() else str(pikepdf.String(value))


def string(words: str) -> bytes:
    return words.encode() if words.isascii() else b"\xfe\xff" + words.encode("utf-16-be")


def unused(stem: str, taken: Container[str], number: int, ending: str = "") -> str:
    """The name itself if it is free, or else the name with this number or a higher one."""
    name = stem + ending
    while name in taken:
        name, number = f"{stem}-{number}{ending}", number + 1
    return name
