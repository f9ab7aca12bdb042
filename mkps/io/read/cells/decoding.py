"""Text in any usual encoding, as UTF-8."""

import codecs
import re

from mkps.io.read.findings import Log, located, refusal
from mkps.wording.findings import Remedy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)]
_LATIN_PAGES = ("cp1250", "cp850", "mac_roman")
_BESIDE_WORDS = "„“”‘’«»–—…®™°²³\xa0"
_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "packed",
}
_SAMPLE = 1 << 16


def to_utf8(file: str, data: bytes, encoding: str | None, log: Log) -> bytes:
    """A byte-order mark decides; then ``encoding``; then UTF-8 if it fits; then the likeliest code page."""
    for start, what in _OTHER_FILES.items():
        if data.startswith(start):
            raise _not_text(file, f"This file is {what}.")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        encoding = None
    if encoding := marked or encoding or _unmarked_utf16(data):
        data = _recode(file, data, encoding)
    # A mark inside comes from files joined together; NUL and Ctrl-Z pad the end of old exports.
    data = data.replace(b"\n" + codecs.BOM_UTF8, b"\n").rstrip(b"\0\x1a")
    data = data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)
    if b"\0" in data:
        row = data.count(b"\n", 0, data.index(0)) + 1
        raise _not_text(file, f"This is neither text nor a workbook: line {row} holds a NUL character.")
    if _is_utf8(data):
        return data
    if _is_partly_utf8(data):  # lines were added in another program
        text = re.sub("[\udc80-\udcff]", _as_cp1252, data.decode(errors="surrogateescape"))
        page, data = "UTF-8 mixed with cp1252", text.encode()
    else:
        page = _likeliest_code_page(data)
        data = _recode(file, data, page)
    word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", data[:_SAMPLE].decode(errors="ignore"))
    example = f', as in "{word[0]}"' if word else ""
    mend = Remedy("If names look wrong, save it as CSV UTF-8 or name its encoding.", ("encoding",))
    log.notice(located(f"The text is not UTF-8 and was read as {page}{example}.", file, mend=mend))
    return data


def _not_text(file: str, message: str) -> Exception:
    return refusal(message, file, mend="Export the orders as CSV or as an Excel workbook.")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 4 and low.count(0) <= len(low) / 20:
            return name
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _is_partly_utf8(data: bytes) -> bool:
    """Text in a code page seldom makes a valid sequence by chance, and hardly ever a Latin letter."""
    text = data[: 16 * _SAMPLE].decode(errors="surrogateescape")
    strays, latin, valid = (
        len(re.findall(f"[{kind}]", text)) for kind in ("\udc80-\udcff", "\xa0-\xff€", "\x80-\ud7ff")
    )
    return strays < 8 * latin or 2 * strays < valid


def _as_cp1252(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _recode(file: str, data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise refusal(f"There is no encoding {encoding}.", mend="Try utf-8 or cp1252.") from None
    except ValueError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        mend = Remedy("Save the file as CSV UTF-8, or name its encoding.", ("encoding",))
        raise refusal(f"The text is not valid {encoding}.", file, row=row, mend=mend) from None


def _likeliest_code_page(data: bytes) -> str:
    """A few accented names are too little for statistics, so Western text is tested for first."""
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 40) if first else 0
    cells = dict.fromkeys(re.split(rb"[\r\n\t;,\"]", data[start : start + _SAMPLE])[:-1] or [data[start:]])
    sample = b" ".join(cell for cell in cells if not cell.isascii())[:_SAMPLE]
    # In Western text no symbol stands inside a word, and accented letters do not come in long runs.
    symbol = (
        rb"[\x81-\x83\x86-\x89\x8d\x8f\x90\x98\x9d\x9f\xa1-\xa8\xaa\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbf]"
    )
    foreign = (
        rb"[\xc0-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z\xc0-\xff]%b[A-Za-z\xc0-\xff]|%b[a-z\xe0-\xff]{2}"
    )
    is_latin = len(re.findall(rb"[a-z0-9]", sample)) > 3 * len(re.findall(rb"[\x80-\xff]", sample))
    in_runs = re.search(rb"[\x80-\xff]{3}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])", sample)
    is_western = not re.search(foreign % (symbol, symbol), sample)
    if is_western or (is_latin and not in_runs):
        pages = ("cp1252", "mac_roman") if is_western else _LATIN_PAGES
        fitting = [page for page in pages if not _oddities(sample.decode(page, "replace"))]
        if "mac_roman" in fitting and b"\n" not in data:  # a Mac's line ends
            return "mac_roman"
        if is_western and not re.search(rb"[A-Za-z][\x81-\x9f]|[\x81-\x9f][A-Za-z]", sample):
            return "cp1252"  # a Mac's accented letters are these bytes
        if fitting or is_western:
            return (fitting or pages)[0]
    guess = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "cp850", "mac_roman"], threshold=0.5).best()
    return guess.encoding if guess else "latin-1"


def _oddities(text: str) -> int:
    """How many characters outside ASCII stand where no writer would put them."""
    count = 0
    for before, letter, after in re.findall(r"(?=(.)([^\0-\x7f])(.))", f" {text} ", re.DOTALL):
        if not letter.isalpha() or letter in "ƒˆ":
            inside = before.isalpha() and after.isalpha() and letter not in "’–\xa0"
            touches = (before.islower() or after.islower()) and letter not in _BESIDE_WORDS
            count += inside or touches or letter == "\ufffd"
        else:
            alone = not before.isalpha() and not after.isalpha() and letter not in "Øøµºªàáéè"
            without_vowel = letter in "šž" and not {before.lower(), after} & set("aeiouyáéíóúýč ")
            count += (letter.isupper() and before.islower()) or alone or without_vowel
    return count
