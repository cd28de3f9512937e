"""Would a change to this PDF break a digital signature?"""

from pikepdf import Array, Dictionary, Name, Object, Pdf


def is_signed(pdf: Pdf) -> bool:
    """Whether a PDF holds a signature. `/SigFlags` may be missing, or be set for an empty field."""
    permissions = pdf.Root.get(Name.Perms)
    if isinstance(permissions, Dictionary) and Name.DocMDP in permissions:
        return True
    form = pdf.Root.get(Name.AcroForm)
    fields = _items(form, Name.Fields)
    for page in pdf.pages:  # Some signers list their field on its page only.
        fields += _items(page.obj, Name.Annots)
    seen = set()
    while fields:
        field = fields.pop()
        if not isinstance(field, Dictionary) or field.objgen in seen:
            continue
        if field.is_indirect:
            seen.add(field.objgen)
        value = field.get(Name.V)
        if isinstance(value, Dictionary) and (Name.ByteRange in value or Name.Contents in value):
            return True
        fields += _items(field, Name.Kids)
        if Name.Parent in field:
            fields.append(field.Parent)
    return False


def _items(owner: Object | None, key: Name) -> list[Object]:
    array = owner.get(key) if isinstance(owner, Dictionary) else None
    return list(array.as_list()) if isinstance(array, Array) else []
