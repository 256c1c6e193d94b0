"""XML for the formats that use it. Documents that declare a DTD or entities are refused."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from alphabc.errors import ReadError
from alphabc.io.source import Source


def is_xml(source: Source) -> bool:
    return bool(re.match(rb"<(\?xml|!DOCTYPE|xrdMeasurements|(indexed)?mzML|html)", source.head, re.I))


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
