"""Reading and removing properties of XMP metadata, with all others left as they are written."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from xml.dom import minidom
from xml.parsers.expat import ExpatError

from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node, indirect

PDFA = "http://www.aiim.org/pdfa/ns/id/"
PDFUA = "http://www.aiim.org/pdfua/ns/id/"
_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_SCHEMA = "http://www.aiim.org/pdfa/ns/schema#"
_STANDARD = (
    *("http://www.w3.org/", "http://purl.org/dc/", "http://www.aiim.org/pdfa/"),
    *(f"http://ns.adobe.com/{name}/" for name in ("xap", "pdf", "photoshop", "tiff", "exif")),
)
"""The namespaces that PDF/A allows without a description begin like this."""


class Xmp:
    """A packet of XMP. One that is no well-formed XML has no properties."""

    def __init__(self, packet: bytes) -> None:
        self._packet = packet
        self._document: minidom.Document | None = None
        self.changed = False
        if packet and b"<!ENTITY" not in packet:
            for attempt in (packet, packet[packet.find(b"<") : packet.rfind(b">") + 1]):
                try:
                    self._document = minidom.parseString(attempt)
                    break
                except (ExpatError, ValueError, LookupError):
                    continue

    @classmethod
    def of(cls, root: Node) -> "Xmp":
        data = root.node("/Metadata").data
        return cls(data.decoded() if data else b"")

    @property
    def damaged(self) -> bool:
        return bool(self._packet) and self._document is None

    @property
    def pdfa(self) -> str:
        """The kind of PDF/A that is claimed, such as "2b", or nothing."""
        return self.value(PDFA, "part") + self.value(PDFA, "conformance").lower()

    def properties(self) -> Iterator[tuple[str, str, str]]:
        """The namespace, the name and the plain value of each property."""
        for _, node in self._nodes():
            yield node.namespaceURI or "", node.localName or "", _words(node)

    def value(self, namespace: str, name: str) -> str:
        return next((v for *key, v in self.properties() if key == [namespace, name]), "")

    def has_undeclared_schema(self) -> bool:
        """Whether a property is of a schema that neither XMP defines nor the packet describes."""
        tags = self._document.getElementsByTagName("*") if self._document else ()
        declared = {tag.getAttributeNS(_SCHEMA, "namespaceURI") for tag in tags}
        declared |= {_words(tag) for tag in tags if tag.namespaceURI == _SCHEMA}
        used = {namespace for namespace, _, _ in self.properties()}
        return any(each and not each.startswith(_STANDARD) for each in used - declared)

    def remove(self, unwanted: Callable[[str, str], bool]) -> bool:
        """Remove the properties chosen by namespace and name, and say whether there were any."""
        found = [(d, n) for d, n in self._nodes() if unwanted(n.namespaceURI or "", n.localName)]
        for description, node in found:
            if isinstance(node, minidom.Attr):
                description.removeAttributeNode(node)
            else:
                description.removeChild(node)
        self.changed |= bool(found)
        return bool(found)

    def packet(self) -> bytes:
        """The metadata as it is now. Each namespace that is no longer used is left out."""
        nodes = self._document.childNodes if self._document else ()
        for element in self._document.getElementsByTagName("*") if self._document else ():
            for name, namespace in element.attributes.items():
                if namespace in (PDFA, PDFUA) and f"{name[6:]}:" not in element.toxml():
                    element.removeAttribute(name)
        return "\n".join(node.toxml() for node in nodes).encode()

    def stream(self) -> Node:
        node = indirect({"/Type": "/Metadata", "/Subtype": "/XML"})
        node.data = _Plain(self.packet())
        return node

    def _nodes(self) -> Iterator[tuple[minidom.Element, minidom.Element | minidom.Attr]]:
        for rdf in self._document.getElementsByTagNameNS(_RDF, "RDF") if self._document else ():
            for description in rdf.childNodes:
                if isinstance(description, minidom.Element):
                    for node in (*description.attributes.values(), *description.childNodes):
                        if isinstance(node, minidom.Element | minidom.Attr):
                            yield description, node


def _words(node: minidom.Element | minidom.Attr) -> str:
    return "".join(child.nodeValue or "" for child in node.childNodes).strip()


@dataclass(frozen=True)
class _Plain:
    content: bytes

    def raw(self) -> bytes:
        return self.content

    def decoded(self) -> bytes:
        return self.content
