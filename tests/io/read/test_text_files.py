import codecs

import pytest

from mkps.io.read import load as reading_module
from mkps.io.read.cells import delimited, grid
from mkps.io.read.findings import ReadError
from mkps.io.read.load import load
from tests.io.shop import FAMILIES, KNAPSACKS, LONG, ORDERS, SHOP, bare, reading, refused, said, with_column


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "latin-1"]
)
def test_usual_encodings_give_the_same_names(encoding):
    assert reading(LONG.encode(encoding)).instance == SHOP


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Кронштейны стальные", "Фасадные панели"]),
        ("cp1250", ["Łożyska ślizgowe", "Części złączne"]),
        ("cp850", ["Rails", "Façades"]),
        ("cp1253", ["Μεταλλικά στηρίγματα", "Πάνελ πρόσοψης"]),
        ("cp932", ["ブラケット部品", "外壁パネルの金具"]),
        ("cp932", ["ケース", "カバー"]),
        ("cp1252", ["Größe ½ – “groß”", "Señal Ø20 à côté"]),
    ],
)
def test_a_code_page_is_detected_and_named(encoding, names):
    found = reading(LONG.replace("Rails", names[0]).replace("Façades", names[1]).encode(encoding))
    assert list(found.instance.families) == names
    assert encoding in said(found.notices)


def test_a_given_encoding_is_used_and_a_wrong_one_is_named():
    assert reading(LONG.encode("cp850"), encoding="cp850").instance == SHOP
    assert "not valid utf-8" in str(refused(LONG.encode("cp1252"), encoding="utf-8"))
    assert "no encoding klingon" in str(refused(LONG.encode(), encoding="klingon"))


def test_lines_in_two_encodings_do_not_split_a_family():
    lines = LONG.splitlines(keepends=True)
    assert reading("".join(lines[:6]).encode() + "".join(lines[6:]).encode("cp1252")).instance == SHOP


def aligned(text):
    return "\n".join("".join(f"{cell:16}" for cell in line.split(",")) for line in text.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        *(LONG.replace(",", separator) for separator in (";", "\t", "|", ", ", " ; ", "~")),
        *(LONG.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,,\n")),
        "sep=;\n" + LONG.replace(",", ";"),
        '"sep=|"\r\n' + LONG.replace(",", "|"),
        "Orders, open, week 12, all lines\n" + LONG.replace(",", ";"),
        "\n".join('"' + line.replace(",", '","') + '"' for line in LONG.splitlines()),
        "\n".join("'" + line.replace(",", "','") + "'" for line in LONG.splitlines()),
        "\n".join(f'"{line}"' for line in LONG.splitlines()),
        "\n".join(f"| {line.replace(',', ' | ')} |" for line in LONG.splitlines()).replace(
            "\n", "\n|---|---|\n", 1
        ),
        LONG.replace("Mill 2", '"Mill 2"').replace(",", " "),
        aligned(LONG),
        LONG.replace("007", '="007"'),
        LONG + "\x1a",
    ],
)
def test_separators_quotes_and_line_ends_do_not_matter(text):
    assert reading(text).instance == SHOP


def test_an_empty_cell_keeps_its_column_in_aligned_text():
    orders = ORDERS.replace("2.25,300,", "2.25,,300")
    assert (
        reading(aligned(orders), FAMILIES, KNAPSACKS).instance
        == reading(orders, FAMILIES, KNAPSACKS).instance
    )


def test_files_joined_together_read_as_one():
    header, *rows = LONG.encode().splitlines(keepends=True)
    joined = b"".join([codecs.BOM_UTF8, header, *rows[:3], codecs.BOM_UTF8, header, *rows[3:]])
    assert reading(joined).instance == SHOP


def test_inch_marks_and_line_breaks_stay_in_their_cell():
    found = reading(with_column(ORDERS, "note", '12" pipe', '"two\nlines"'), FAMILIES, KNAPSACKS)
    assert found.instance.extras["note"][:2] == ('12" pipe', "two\nlines")


def test_an_open_quote_is_refused_and_swallows_no_rows():
    error = refused(with_column(LONG, "note", "x", '"big', "x", '12" pipe', "x", "x", "x"))
    assert error.problems[0].place.row == 3
    assert "quotation mark" in str(error)


def test_an_unquoted_decimal_comma_is_refused():
    error = refused(LONG.replace("2.25", "2,25"))
    assert [problem.place.row for problem in error.problems] == [4]
    assert "more cells than the header" in str(error)


def test_an_unquoted_decimal_comma_is_refused_where_the_last_cell_is_empty():
    assert "more cells" in str(refused(ORDERS.replace("2.25", "2,25"), FAMILIES, KNAPSACKS))


def test_a_row_that_ends_early_is_remarked():
    assert "ends early" in said(reading(ORDERS[: -len(",400\n")], FAMILIES, KNAPSACKS).notices)


def test_a_web_page_called_xls_is_read():
    rows = "".join(f"<tr><td>{line.replace(',', '<td>')}" for line in LONG.splitlines())
    page = f"<html><body><table><tr><th colspan=8>Orders &amp; lines</th></tr>{rows}</table></body></html>"
    assert bare(reading(page.replace("ç", "&ccedil;"))) == SHOP


def test_an_xml_spreadsheet_is_read_with_its_gaps():
    def cell(column, text):
        kind = "Number" if column > 2 and not text[0].isalpha() else "String"
        return f'<Cell ss:Index="{column}"><Data ss:Type="{kind}">{text}</Data></Cell>'

    orders = ORDERS.replace("2.25,300,", "2.125,,300")
    rows = [
        "".join(cell(n, text) for n, text in enumerate(line.split(","), 1) if text)
        for line in orders.splitlines()
    ]
    xml = '<?xml version="1.0"?><Workbook><Worksheet ss:Name="S"><Table>'
    xml += f"<Row>{'</Row><Row>'.join(rows)}</Row></Table>"
    assert reading(xml, FAMILIES, KNAPSACKS).instance == reading(orders, FAMILIES, KNAPSACKS).instance


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"%PDF-1.7", "a PDF"),
        (b"\0\1\2\3\0\0\0\7", "neither text nor a workbook"),
        (LONG.partition("\n")[2], "No header"),
        (LONG.partition("\n")[0], "no orders"),
        ("a," * 20_000, "16,384 columns"),
    ],
)
def test_what_is_no_table_of_orders_is_refused_with_the_cause(content, cause):
    assert cause in str(refused(content))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path, cause in ((tmp_path / "none.csv", "no such file"), (tmp_path, "cannot be opened")):
        with pytest.raises(ReadError, match=cause):
            load([path])


@pytest.mark.parametrize(
    ("module", "limit", "words"),
    [
        (reading_module, "MAX_FILE_BYTES", "MB"),
        (delimited, "MAX_ROWS", "5 rows"),
        (grid, "MAX_CELLS", "5 cells"),
    ],
)
def test_a_file_above_a_limit_is_refused(monkeypatch, module, limit, words):
    monkeypatch.setattr(module, limit, 5)
    assert words in str(refused(LONG))


def test_too_many_pairs_are_refused_before_they_are_allocated():
    rows = "".join(f"o{n},f,k{n % 1000},1,1,9\n" for n in range(20_001))
    assert "orders x knapsacks" in str(refused("order,family,knapsack,weight,profit,capacity\n" + rows))


@pytest.mark.parametrize("end", ["\r", "\n"])
@pytest.mark.parametrize("name", ["Façades", "Café", "Müller", "Größe", "Börse", "Éclairs à thé"])
def test_a_mac_file_keeps_its_accents_and_pound_signs(name, end):
    text = LONG.replace("Façades", name).replace("1250.5", "£1250.5").replace("\n", end)
    assert reading(text.encode("mac_roman")).instance == SHOP.replace(families=["Rails", name])


@pytest.mark.parametrize("note", ["Latch L|R", '"Big latch', '12" pipe', '"A" type', "wide  gap"])
@pytest.mark.parametrize("style", ["bars", "ruled", "aligned"])
def test_a_printed_list_keeps_any_character_inside_a_text(note, style):
    rows = [line.split(",") for line in with_column(ORDERS, "note", note, "plain").splitlines()]
    rows = [[f"{cell:16}" for cell in (row[0], row[-1], *row[1:-1])] for row in rows]
    if style == "ruled":
        rows.insert(1, ["-" * 16] * 6)
    lines = ["|" + "|".join(row) + "|" if style == "bars" else " ".join(row) for row in rows]
    found = reading("\n".join(lines), FAMILIES, KNAPSACKS)
    assert bare(found) == SHOP
    assert found.instance.extras["note"][0].split() == note.split()


def test_a_lone_quotation_mark_between_tabs_is_a_character():
    found = reading(with_column(LONG, "note", "x", "x", '"big', "x", "x", "x", "x").replace(",", "\t"))
    assert (bare(found), found.instance.extras["note"][1]) == (SHOP, '"big')
