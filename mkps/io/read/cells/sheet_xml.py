"""What calamine does not tell about an .xlsx or .ods file.

It gives an error such as #DIV/0!, and a formula that was never calculated, as an empty cell. An empty profit
means "cannot go there", so that would be a silent misread.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.etree import ElementTree

from mkps.io.read.sources import MAX_WORKBOOK_CELLS, over_limit

UNCALCULATED = "#UNCALCULATED"
_EMPTY_VALUE = b' office:string-value=""'
_ERROR = re.compile(rb' t="e"[^<>]{0,200}>(?:<f[^<]{0,9000}(?:</f>)?)?<v>([^<]{1,20})')
_NO_VALUE = re.compile(rb"(?:</f>|<f [^<>]{0,200}/>)(?:<v ?/>|<v></v>)?</c>")
_CELL = re.compile(rb'<c [^<>]*?r="([A-Z]{1,3})(\d{1,7})"[^<>]*>')
_HIDDEN_ROW = re.compile(rb'<row [^<>]{0,200}hidden="(?:1|true)"[^<>/]{0,200}><c')


class Flaws(NamedTuple):
    unusable: dict[tuple[int, int], str]  # by row and column
    hidden_rows: bool
    counts_from_1904: bool = False


def find_flaws(file: str, archive: zipfile.ZipFile) -> dict[str, Flaws]:
    """By sheet name. Empty for other kinds of workbook. A sheet with too many values is refused on the way."""
    members = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= members:
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    flaws, workbook = {}, ElementTree.fromstring(archive.read("xl/workbook.xml"))
    from_1904 = any(about.get("date1904") in ("1", "true") for about in workbook.iterfind("{*}workbookPr"))
    for sheet in workbook.iterfind(".//{*}sheet"):
        path = next((paths.get(link) for key, link in sheet.items() if key.endswith("}id")), None)
        if path and path in members:
            with archive.open(path) as xml:
                flaws[sheet.get("name", "")] = _flaws(file, xml)._replace(counts_from_1904=from_1904)
    return flaws


def with_errors_shown(archive: zipfile.ZipFile) -> bytes | None:
    """A copy of an .ods file without the empty values that hide its error cells' text; None if it has none."""
    if "content.xml" not in archive.namelist() or _EMPTY_VALUE not in (
        content := archive.read("content.xml")
    ):
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in {"mimetype", "META-INF/manifest.xml"}.intersection(archive.namelist()):
            target.writestr(name, archive.read(name))
        target.writestr("content.xml", content.replace(_EMPTY_VALUE, b""))
    return copy.getvalue()


def _flaws(file: str, xml: IO[bytes]) -> Flaws:
    unusable, hidden_rows, values = {}, False, 0
    for block in _whole_rows(xml):
        if (values := values + block.count(b"</c>")) > MAX_WORKBOOK_CELLS:
            raise over_limit(file, "too large", f"{MAX_WORKBOOK_CELLS:,} cells in a workbook")
        hidden_rows = hidden_rows or (b' hidden="' in block and bool(_HIDDEN_ROW.search(block)))
        errors = _ERROR.finditer(block) if b'"e"' in block else ()
        found = [(error.start(), error[1].decode(errors="replace")) for error in errors]
        if b"<f" in block:
            found += [(formula.start(), UNCALCULATED) for formula in _NO_VALUE.finditer(block)]
        for position, text in found:
            cell = _CELL.match(block, block.rfind(b"<c ", 0, position + 1))
            if cell and b't="str"' not in cell[0]:  # a formula may well give an empty text
                column = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(cell[1])))
                unusable[int(cell[2]) - 1, column - 1] = text
    return Flaws(unusable, hidden_rows)


def _whole_rows(xml: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := xml.read(1 << 22):
        whole, _, rest = (rest[-(1 << 22) :] + block).rpartition(b"</row>")
        yield whole
