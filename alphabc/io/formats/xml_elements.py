"""XML for the formats that use it. Documents that declare a DTD or entities are refused."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from alphabc.errors import ReadError
from alphabc.io.source import Source


def is_xml(source: Source) -> bool:
    """With no declaration, by its tags. A table under a header in tags that are closed again is not XML."""
    if re.match(rb"<(\?xml|!DOCTYPE|!--|xrdMeasurements|(indexed)?mzML|html)", source.head, re.I):
        return True
    if not (first := re.match(rb"<([A-Za-z_][\w:.-]*)(\s[^<>]*)?>", source.head)):
        return False
    tail = source.content[-200:].replace(b"\0", b"").rstrip()
    is_cut_short = b"</" in source.head and b"</" + first[1] not in source.content.replace(b"\0", b"")
    return is_cut_short or bool(re.search(rb"(</[\w:.-]+\s*|/)>$", tail))


def as_saved(source: Source) -> bytes:
    """The document as UTF-8. Editors save in another encoding, and leave the declaration of the old one."""
    text = source.lines.raw(0, len(source.lines))
    return re.sub(rb"\A\s*<\?xml[^>]*>", b"", text)


def _finished(content: bytes) -> Iterator[Element]:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    try:
        for _, element in iterparse(io.BytesIO(content), forbid_dtd=True):
            element.tag = element.tag.rpartition("}")[2]
            yield element
    except DefusedXmlException:
        raise ReadError("declares a DTD or XML entities, which AlphaBC does not expand") from None


def elements(content: bytes, *tags: str) -> Iterator[Element]:
    """Each finished element with one of `tags`, without namespaces, freed after use."""
    for element in _finished(content):
        if element.tag in tags:
            yield element
            element.clear()


def root(content: bytes) -> Element:
    """A whole document, without namespaces."""
    return list(_finished(content))[-1]
