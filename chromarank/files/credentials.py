"""Content Credentials (C2PA) sign a picture's pixels, so they would mark a cleaned picture as tampered with."""

import re

CREDENTIALS_NOTE = "its C2PA signature is dropped, since it is valid only for the original pixels"

_REFERENCE = re.compile(rb"""dcterms:provenance=(["']).*?\1|<dcterms:provenance>.*?</dcterms:provenance>""", re.DOTALL)


def without_reference(xmp: bytes, notes: list[str]) -> bytes:
    """Blank the property by which XMP points to a signature. The length stays, so no offset changes."""
    blanked, count = _REFERENCE.subn(lambda found: b" " * len(found[0]), xmp)
    if count:
        notes.append(CREDENTIALS_NOTE)
    return blanked
