"""PDFs drawn with every kind of extra, in which each page's things hold that page's secrets."""

import re
import zlib
from collections import defaultdict
from contextlib import suppress

import numpy as np
import pikepdf
import pypdfium2
from pikepdf import Array, Dictionary, Name, Object, String

from tests import viewers

SECRET = re.compile(rb"Q\d+x\d+[a-z]+Q")
SHARING = ("own", "shared", "inherited")


def helvetica(base="/Helvetica"):
    return Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name(base))


def wide(words):
    return String(b"\xfe\xff" + words.encode("utf-16-be"))


class Drawing:
    """One file. Its names for resources, fields and the like are those of every other file."""

    accent = "#e5"
    """It makes the names of images such as are not UTF-8."""

    def __init__(self, count, number=0, sharing="own"):
        self.pdf, self.number, self.sharing = pikepdf.new(), number, sharing
        self.root, self.new = self.pdf.Root, self.pdf.make_indirect
        self.secrets = defaultdict(set)
        """By the index of their page. Those of the whole file are under None."""
        self.headings = defaultdict(set)
        """The secrets that follow a dropped page to its stand-in."""
        self.labels = {}
        self.pages = [self.pdf.add_blank_page(page_size=(120, 120)).obj for _ in range(count)]
        self._drawn = [b""] * count
        self._made = {}
        common = self.new(Dictionary())
        self.resources = [
            self.new(Dictionary()) if sharing == "own" else common for _ in self.pages
        ]
        for at, page in enumerate(self.pages):
            page.Resources = self.resources[at]
            self.resource(at, "/Font", "/F", self.once("font", helvetica))
            self.draw(at, f"BT /F 9 Tf 4 108 Td ({self.secret(at, 'text')}) Tj ET")

    def save(self, path, **options):
        for page, content in zip(self.pages, self._drawn, strict=True):
            page.Contents = self.pdf.make_stream(content)
            for key in ("/Resources", "/MediaBox") if self.sharing == "inherited" else ():
                self.root.Pages[key] = page[key]
                del page[key]
        self.pdf.save(path, fix_metadata_version=False, **options)
        return path

    def secret(self, at, kind, heading=False):
        word = f"Q{self.number}x{99 if at is None else at}{kind}Q"
        (self.headings if heading else self.secrets)[at].add(word.encode())
        return word

    def once(self, key, make):
        if key not in self._made:
            self._made[key] = self.new(make())
        return self._made[key]

    def draw(self, at, content):
        self._drawn[at] += b"q %s Q\n" % content.encode()

    def resource(self, at, kind, name, value):
        within(self.resources[at], kind)[Object.parse(name.encode())] = value
        return name

    def annotate(self, at, **keys):
        annotation = self.new(Dictionary(Type=Name.Annot, P=self.pages[at], F=4, **keys))
        within(self.pages[at], "/Annots", Array).append(annotation)
        return annotation

    def form(self, content, size=120, **keys):
        box = [0, 0, size, size]
        return self.pdf.make_stream(content.encode(), Subtype=Name.Form, BBox=box, **keys)

    def picture(self, at, kind, x):
        """The content that draws a new image, whose pixels spell a secret."""
        pixels = self.secret(at, kind).encode()
        image = self.pdf.make_stream(zlib.compress(pixels, 1), Filter=Name.FlateDecode)
        image.Subtype, image.Width, image.Height = Name.Image, len(pixels), 1
        image.ColorSpace, image.BitsPerComponent = Name.DeviceGray, 8
        name = self.resource(at, "/XObject", f"/{kind}{self.accent}{at}", image)
        return f"12 0 0 12 {x} 90 cm {name} Do"

    def file(self, at, kind, name):
        data = self.pdf.make_stream(self.secret(at, kind).encode(), Type=Name.EmbeddedFile)
        return self.new(Dictionary(Type=Name.Filespec, F=name, UF=name, EF=Dictionary(F=data)))

    def name(self, tree, key, value):
        within(within(within(self.root, "/Names"), tree), "/Names", Array).extend([key, value])

    def widget(self, at, y, parent=None, **keys):
        widget = self.annotate(at, Subtype=Name.Widget, Rect=[4, y, 100, y + 12], **keys)
        return self.field(widget, parent)

    def field(self, field, parent=None):
        font = helvetica(["/Helvetica", "/Courier", "/Times-Bold"][self.number % 3])
        form = within(self.root, "/AcroForm")
        form.DA, form.NeedAppearances = f"/Helv {8 + self.number % 3} Tf 0 g", True
        form.DR, field = Dictionary(Font=Dictionary(Helv=font)), self.new(field)
        if parent is not None:
            field.Parent = parent
        within(*((form, "/Fields") if parent is None else (parent, "/Kids")), Array).append(field)
        return field

    def bookmark(self, parent, title, **keys):
        parent = self.once("outline", Dictionary) if parent is None else parent
        self.root.Outlines = self._made["outline"]
        item = self.new(Dictionary(Title=wide(title), Parent=parent, **keys))
        if Name.Last in parent:
            parent.Last.Next, item.Prev = item, parent.Last
        else:
            parent.First = item
        parent.Last = item
        return item


def within(holder, key, kind=Dictionary):
    if key not in holder:
        holder[key] = kind()
    return holder[key]


def image(d, at):
    d.draw(at, d.picture(at, "image", 4))


def nested_forms(d, at):
    """The inner form has no resources, and the outer one has the page's whole list."""
    inner = d.resource(at, "/XObject", f"/Inner{at}", d.form(d.picture(at, "inner", 18)))
    outer = d.form(f"{inner} Do", Resources=d.resources[at])
    d.draw(at, d.resource(at, "/XObject", f"/Outer{at}", outer) + " Do")


def bare_form(d, at):
    d.draw(at, d.resource(at, "/XObject", f"/B{at}", d.form(d.picture(at, "bare", 32))) + " Do")


def pattern(d, at):
    tile = d.pdf.make_stream(d.picture(at, "tile", 46).encode(), Resources=d.resources[at])
    tile.PatternType = tile.PaintType = tile.TilingType = 1
    tile.BBox, tile.XStep, tile.YStep = [0, 0, 120, 120], 120, 120
    d.draw(at, f"/Pattern cs {d.resource(at, '/Pattern', f'/P{at}', tile)} scn 46 90 12 12 re f")


def soft_mask(d, at):
    group = Dictionary(S=Name.Transparency, CS=Name.DeviceGray)
    mask = d.form(d.picture(at, "mask", 60), Resources=d.resources[at], Group=group)
    if at % 2:
        del mask.Resources
    state = Dictionary(SMask=Dictionary(S=Name.Luminosity, G=mask))
    d.draw(at, f"{d.resource(at, '/ExtGState', f'/G{at}', state)} gs 60 90 12 12 re f")


def type3_font(d, at):
    glyph = d.pdf.make_stream(f"120 0 d0 {d.picture(at, 'glyph', 74)}".encode())
    font = Object.parse(
        b"<< /Type /Font /Subtype /Type3 /FontBBox [0 0 120 120] /FontMatrix [1 0 0 1 0 0]"
        b" /FirstChar 97 /LastChar 97 /Widths [120] /Encoding << /Differences [97 /a] >> >>"
    )
    font.CharProcs, font.Resources = Dictionary(a=glyph), d.resources[at]
    d.draw(at, f"BT {d.resource(at, '/Font', f'/T{at}', d.new(font))} 1 Tf (a) Tj ET")


def stamp(d, at):
    look = d.form(d.picture(at, "stamp", 88), Resources=d.resources[at])
    d.annotate(at, Subtype=Name.Stamp, Rect=[0, 0, 120, 120], AP=Dictionary(N=look))


def layers(d, at):
    """Files with an odd number switch layers on from a base of off."""
    properties = within(d.root, "/OCProperties")
    default = within(properties, "/D")
    for x, state in enumerate(("on", "off")):
        layer = d.new(Dictionary(Type=Name.OCG, Name=d.secret(at, "layer" + state)))
        within(properties, "/OCGs", Array).append(layer)
        within(default, "/Order", Array).append([String(d.secret(at, "group")), layer])
        if d.number % 2:
            default.BaseState = Name.OFF
        if (state == "on") == bool(d.number % 2):
            within(default, f"/{state.upper()}", Array).append(layer)
        name = d.resource(at, "/Properties", f"/{state}{at}", layer)
        d.draw(at, f"/OC {name} BDC {4 + 14 * x} 76 10 10 re f EMC")


def bookmarks(d, at):
    """Each page's bookmark is beneath that of the page before."""
    place = Array([d.pages[at], Name.XYZ, 0, 100, None])
    d.name("/Dests", f"place{at}", place)
    d.name("/Dests", d.secret(at, "name", heading=True), Dictionary(D=place))
    within(d.root, "/Dests")["/" + d.secret(at, "oldname", heading=True)] = place
    way = [{"Dest": place}, {"Dest": f"place{at}"}, {"A": Dictionary(S=Name.GoTo, D=place)}][at % 3]
    d._made["mark"] = d.bookmark(d._made.get("mark"), d.secret(at, "mark", heading=True), **way)


def links(d, at):
    target = d.pages[(at + 1) % len(d.pages)]
    for y, border in ((60, 0), (66, 1)):
        jump = Dictionary(S=Name.GoTo, D=[target, Name.Fit])
        d.annotate(at, Subtype=Name.Link, Rect=[104, y, 116, y + 4], Border=[0, 0, border], A=jump)


def fields(d, at):
    group = d.once("group", lambda: d.field(Dictionary(T="staff", FT=Name.Tx)))
    field = d.widget(at, 4, group, T=f"pay{at}", V=wide(d.secret(at, "value")))
    within(d.root.AcroForm, "/CO", Array).append(field)


def inherited_value(d, at):
    """The first such page shows its group's value, and the others their own."""
    first = "heirs" not in d._made
    value = d.secret(at, "heir")
    group = d.once("heirs", lambda: d.field(Dictionary(T="heirs", FT=Name.Tx, V=value)))
    d.widget(at, 18, group, T=f"heir{at}", **({} if first else {"V": value}))


def radio_button(d, at):
    state, first = "/" + d.secret(at, "choice"), "radio" not in d._made
    keys = {"T": "choice", "FT": Name.Btn, "Ff": 1 << 15, "V": Name(state)}
    group = d.once("radio", lambda: d.field(Dictionary(**keys)))
    looks = Dictionary({state: d.form("0 0 9 9 re f", 12), "/Off": d.form("0 0 9 9 re S", 12)})
    d.widget(at, 32, group, AP=Dictionary(N=looks), AS=Name(state if first else "/Off"))
    within(group, "/Opt", Array).append(d.secret(at, "option"))


def comments(d, at):
    """Each answers the one before, and has a key that no standard knows."""
    keys = {"Subtype": Name.Text, "Rect": [104, 4, 116, 16]}
    note = d.annotate(at, Contents=d.secret(at, "comment"), Private=Array(d.pages), **keys)
    note.Popup = d.annotate(at, Subtype=Name.Popup, Rect=[0, 0, 1, 1], Parent=note)
    if "comment" in d._made:
        note.IRT = d._made["comment"]
    d._made["comment"] = note


def pinned_file(d, at):
    attachment = d.file(at, "pinned", f"pinned{at}.txt")
    d.annotate(at, Subtype=Name.FileAttachment, Rect=[104, 20, 116, 32], FS=attachment)
    d.name("/EmbeddedFiles", f"pinned{at}.txt", attachment)


def attachment(d, at):
    if Name.AF not in d.root:
        d.root.AF = [d.file(None, "attached", "data.xml")]
        d.name("/EmbeddedFiles", "data.xml", d.root.AF[0])


def tags(d, at):
    root = d.root.StructTreeRoot = d.once("tags", lambda: Dictionary(Type=Name.StructTreeRoot))
    top = root.K = d.once("top", lambda: Dictionary(S=Name.Document, P=root, K=[]))
    root.RoleMap = Dictionary(Own=[Name.P, Name.H1][d.number % 2])
    tag = d.new(Dictionary(S=Name.Own, P=top, Pg=d.pages[at], K=0, Alt=d.secret(at, "alt")))
    tag.ID, d.pages[at].StructParents = d.secret(at, "id"), at
    top.K.append(tag)
    top.ActualText = str(top.get("/ActualText", "")) + d.secret(at, "alt")
    within(within(root, "/ParentTree"), "/Nums", Array).extend([at, [tag]])
    within(within(root, "/IDTree"), "/Names", Array).extend([tag.ID, tag])
    d.root.MarkInfo = Dictionary(Marked=True)
    d.draw(at, "/Own <</MCID 0>> BDC 40 76 10 10 re f EMC")


def label(d, at):
    """A range for this page alone, as the prefix is a secret."""
    ranges = d._made.setdefault("ranges", {0: Dictionary(S=Name.r)})
    ranges[at] = Dictionary(S=Name.D, P=d.secret(at, "label"), St=7)
    ranges[at + 1] = Dictionary(S=Name.A, St=at + 1)
    d.root.PageLabels = Dictionary(Nums=[x for pair in sorted(ranges.items()) for x in pair])


def article(d, at):
    thread = d.once("thread", Dictionary)
    bead = d.new(Dictionary(T=thread, P=d.pages[at], R=[0, 0, 9, 9], Own=d.secret(at, "bead")))
    if Name.F not in thread:
        thread.F = bead.V = bead
    last = thread.F.V
    bead.N, bead.V = thread.F, last
    last.N = thread.F.V = bead
    d.root.Threads, d.pages[at].B = [thread], [bead]


def private_data(d, at):
    data = Dictionary(Private=d.pdf.make_stream(d.secret(at, "private").encode()))
    d.pages[at].PieceInfo = Dictionary(App=data)
    d.pages[at].Thumb = d.pdf.make_stream(d.secret(at, "thumb").encode())
    d.pages[at].Neighbours = Array(d.pages)


def turned(d, at):
    d.pages[at].Rotate, d.pages[at].CropBox = 90, [0, 0, 119, 118]


EXTRAS = [
    *(image, nested_forms, bare_form, pattern, soft_mask, type3_font, stamp, layers, bookmarks),
    *(links, fields, inherited_value, radio_button, comments, pinned_file, attachment, tags),
    *(label, article, private_data, turned),
]


def drawing(extras, number=0, sharing="own"):
    """`extras` has a collection of the functions above for each page."""
    result = Drawing(len(extras), number, sharing)
    for at, chosen in enumerate(extras):
        for extra in EXTRAS:
            if extra in chosen:
                extra(result, at)
    return result


def everything_in(path):
    """The file's bytes, its objects and its decoded streams, with UTF-16 made plain."""
    found = [path.read_bytes()]
    with pikepdf.open(path) as pdf:
        for item in pdf.objects:
            if isinstance(item, pikepdf.Stream):
                with suppress(pikepdf.PdfError):
                    found.append(item.read_bytes())
                item = item.stream_dict
            if isinstance(item, Object):
                found.append(spelled := item.unparse(resolved=True))
                found += [bytes.fromhex(h.decode()) for h in re.findall(rb"<(\w+)>", spelled)]
    return b"\n".join(found).replace(b"\0", b"")


def secrets_in(path):
    return set(SECRET.findall(everything_in(path)))


def looks(path):
    """Each page as pdfium and as Poppler draw it, with its form fields."""
    with pypdfium2.PdfDocument(path) as pdf:
        pdf.init_forms()
        drawn = [np.array(page.render().to_numpy()[:, :, :3]) for page in pdf]
    return list(zip(drawn, viewers.splash(path, 72), strict=True))


def same_look(one, other):
    return all(map(np.array_equal, one, other))


def labels_of(path):
    with pypdfium2.PdfDocument(path) as pdf:
        return [pdf.get_page_label(at) for at in range(len(pdf))]


def bookmarks_of(path):
    """The depth, the title and the index of the page of each bookmark, as pdfium reads them."""
    with pypdfium2.PdfDocument(path) as pdf:
        marks = [(mark, mark.get_dest()) for mark in pdf.get_toc()]
        return [(m.level, m.get_title(), to and to.get_index()) for m, to in marks]
