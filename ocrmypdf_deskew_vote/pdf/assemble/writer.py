"""Writing a draft as a PDF. Streams go from file to file one at a time, and as they are."""

import re
import secrets
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

from pikepdf import Array, Dictionary, Name

from ocrmypdf_deskew_vote.formats.pdf_file import save_pdf_file
from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft
from ocrmypdf_deskew_vote.pdf.assemble.nodes import IndirectArray, Node, Tie
from ocrmypdf_deskew_vote.pdf.opening import open_pdf


def write(draft: Draft, target: Path, encrypted_like: Path | None) -> None:
    """Write the part, in the newest version of PDF that a source has."""
    files = [share.file for share in draft.shares + draft.earlier]
    stated = [v for file in files for v in (file.version, file.root.name("/Version")[1:])]
    version = max((v for v in stated if re.fullmatch(r"[12]\.\d", v)), default="1.7")
    with target.open("wb") as file:
        _Writer(draft).write(file, version)
    if encrypted_like is not None:
        plain = target.replace(target.with_name(f"{target.name}.plain"))
        try:
            _encrypt(plain, encrypted_like, target)
        finally:
            plain.unlink()


class _Writer:
    """Numbers each object when it is first referred to, and leaves out what the draft lacks."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._objects: list[Node | IndirectArray] = []
        self._numbers: dict[int, int] = {}

    def write(self, file: IO[bytes], version: str) -> None:
        identity = secrets.token_bytes(16)
        trailer = Node({"/Root": self._draft.root, "/ID": [identity, identity]})
        if self._draft.info:
            trailer["/Info"] = self._draft.info
        self._spelled(trailer)
        file.write(b"%%PDF-%s\n%%\xe2\xe3\xcf\xd3\n" % version.encode())
        index = [b"0000000000 65535 f \n"]
        for number, item in enumerate(self._objects, 1):  # The list grows as it is written.
            index.append(b"%010d 00000 n \n" % file.tell())
            file.write(b"%d 0 obj\n" % number)
            if isinstance(item, Node) and item.data:
                data = item.data.raw()
                entries = Node(self._draft.view(item) | {"/Length": len(data)})
                file.writelines([self._spelled(entries), b"\nstream\n", data, b"\nendstream"])
            else:
                file.write(self._spelled(item))
            file.write(b"\nendobj\n")
        trailer["/Size"], start = len(index), file.tell()
        file.writelines([b"xref\n0 %d\n" % len(index), *index, b"trailer\n"])
        file.write(b"%s\nstartxref\n%d\n%%%%EOF\n" % (self._spelled(trailer), start))

    def _value(self, value: Any) -> bytes:
        own = isinstance(value, Node) and (value.indirect or value.tie is not Tie.FREE)
        if not (own or isinstance(value, IndirectArray)):
            return self._spelled(value)
        if id(value) not in self._numbers:
            self._objects.append(value)
            self._numbers[id(value)] = len(self._objects)
        return b"%d 0 R" % self._numbers[id(value)]

    def _spelled(self, value: Any) -> bytes:
        holds = self._draft.holds
        match value:
            case str():
                return value.encode("latin-1")
            case Node():
                entries = self._draft.view(value).items()
                pairs = (self._value(k) + b" " + self._value(v) for k, v in entries if holds(v))
                return b"<<%s>>" % b" ".join(pairs)
            case list():
                return b"[%s]" % b" ".join(self._value(item) for item in value if holds(item))
            case bytes() if value.isascii() and value.decode().isprintable():
                escaped = value.replace(b"\\", b"\\\\").replace(b"(", b"\\(").replace(b")", b"\\)")
                return b"(%s)" % escaped
            case bytes():
                return b"<%s>" % value.hex().encode()
            case Decimal():
                digits = format(value, "f").encode()
                return digits if b"." in digits else digits + b".0"
            case None:
                return b"null"
        return str(value).lower().encode()


def _encrypt(plain: Path, model: Path, target: Path) -> None:
    """Without the owner's password, qpdf encrypts alike only the file that it read: `model`."""
    with open_pdf(plain) as part, open_pdf(model) as pdf:
        del pdf.pages[:]
        pages = [pdf.copy_foreign(page.obj) for page in part.pages]
        tree = pdf.make_indirect(Dictionary(Type=Name.Pages, Kids=Array(pages), Count=len(pages)))
        for page in pages:
            page.Parent = tree
        root, info = pdf.copy_foreign(part.Root), pdf.copy_foreign(part.docinfo)
        root.Pages = tree
        for key in set(pdf.trailer.keys()) - {"/Encrypt", "/ID", "/Size", "/Root"}:
            del pdf.trailer[key]
        pdf.trailer.Root, pdf.trailer.Info = root, info
        save_pdf_file(pdf, target, encrypted=True, min_version=part.pdf_version)
