import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from mkps.io.read.cells.workbooks import cell_text
from tests.io.shop import FAMILIES, KNAPSACKS, LONG, ORDERS, SHOP, reading, refused, said


def cells(csv):
    def typed(cell):
        return float(cell) if cell != "007" and cell.lstrip("-").replace(".", "").isdigit() else cell

    return [[typed(cell) for cell in line.split(",")] for line in csv.splitlines()]


SHEETS = {"Notes": [["Week 12"]], "Book": cells(ORDERS), "Setups": cells(FAMILIES), "Lines": cells(KNAPSACKS)}


def xlsx(sheets, touch=lambda book: None):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        touch(book)
    return data.getvalue()


def xls(sheets):
    book, data = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number + 2, column + 1, cell)
    book.save(data)
    return data.getvalue()


def ods(sheets, repeats=1):
    book, data = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        book.spreadsheet.addElement(sheet)
        for row in rows:
            line = table.TableRow(numberrowsrepeated=repeats)
            sheet.addElement(line)
            for value in row:
                kind = (
                    {"valuetype": "float", "value": value}
                    if isinstance(value, float)
                    else {"valuetype": "string"}
                )
                cell = table.TableCell(numbercolumnsrepeated=min(repeats, 2000), **kind)
                cell.addElement(text.P(text=str(value)))
                line.addElement(cell)
    book.save(data)
    return data.getvalue()


def rewritten(workbook, old, new):
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(data, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return data.getvalue()


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_each_kind_of_workbook_is_read_and_its_notes_are_skipped(write):
    found = reading(write(SHEETS))
    assert found.instance == SHOP
    assert [finding.place.sheet for finding in found.skipped] == ["Notes"]
    assert ("or holds an error" in said(found.notices)) == (write is xls)


def test_time_cells_dates_merged_cells_and_float_noise_are_understood():
    def touch(book):
        sheet, hours, day = (
            book.worksheets()[0],
            *(book.add_format({"num_format": f}) for f in ("h:mm", "d mmm")),
        )
        sheet.merge_range("A1:F1", "Orders for the week")
        sheet.merge_range("B3:B4", "Rails")
        sheet.write_column("C3", [1.5 / 24, 0.25 / 24], hours)
        sheet.write_column("E3", [datetime.date(2026, 3, 2), datetime.date(2026, 3, 9)], day)
        sheet.write("F3", 40 / 24, hours)
        sheet.write("F4", 37.5 / 24, book.add_format({"num_format": "[h]:mm"}))

    rows = [
        [],
        ["Job", "Family", "Time", "Profit", "Week", "Capacity"],
        [1001, "", "", 0.1 + 0.2],
        [1002, "", "", 1.234],
    ]
    instance = reading(xlsx({"S": rows}, touch)).instance
    assert (instance.orders, instance.families) == (("1001", "1002"), ("Rails",))
    assert instance.knapsacks == ("2026-03-02", "2026-03-09")
    assert (instance.weight.tolist(), instance.capacity.tolist()) == ([1.5, 0.25], [40, 37.5])
    assert (instance.profit[0, 0], instance.profit[1, 1]) == (0.3, 1.234)


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        (datetime.date(1900, 1, 2), "48:00:00"),
        (datetime.datetime(1900, 3, 10, 12), "1692:00:00"),
        (datetime.time(0, 19, 59, 999_997), "0:20:00"),
        (datetime.datetime(2026, 3, 2, 6), "2026-03-02 06:00:00"),
    ],
)
def test_excels_times_are_durations_and_its_dates_are_dates(cell, shown):
    assert cell_text(cell) == shown


def test_an_error_cell_and_an_uncalculated_formula_are_not_taken_for_empty():
    def touch(book):
        book.get_worksheet_by_name("Book").write_formula("D2", "=1/0", None, "#DIV/0!")
        book.get_worksheet_by_name("Book").write_formula("E4", "=900+50", None, 424242)

    error = refused(rewritten(xlsx(SHEETS, touch), b"<v>424242</v>", b"<v></v>"))
    assert [problem.place[1:] for problem in error.problems] == [
        ("Book", 2, "profit Saw"),
        ("Book", 4, "profit Mill 2"),
    ]
    assert '"#DIV/0!" is not a number' in str(error)
    assert "no stored result" in str(error)


def test_an_error_cell_in_an_opendocument_sheet_is_refused():
    error = b'office:value-type="string" office:string-value=""><text:p>#DIV/0!'
    workbook = rewritten(
        ods({"S": cells(LONG.replace("950", "oops"))}), b'office:value-type="string"><text:p>oops', error
    )
    assert refused(workbook).problems[0].place[2:] == (6, "profit")


def test_two_sheets_of_orders_are_asked_about():
    workbook = xlsx(SHEETS | {"Old": cells(ORDERS)[:2]})
    (question,) = refused(workbook).questions
    assert list(question.choices.values()) == ["Only Book", "Only Old", "All of them"]
    assert reading(workbook, sheets=next(iter(question.choices))).instance == SHOP


def test_hidden_copies_and_summaries_are_skipped_and_hidden_rows_are_remarked():
    def touch(book):
        book.get_worksheet_by_name("Old").hide()
        book.get_worksheet_by_name("Book").set_row(2, options={"hidden": True})

    found = reading(
        xlsx(SHEETS | {"Old": cells(ORDERS), "Pivot": cells("family,hours,profit\nRails,6,1")}, touch)
    )
    assert found.instance == SHOP
    assert [notice.place.sheet for notice in found.notices] == ["Book", "Old", "Pivot"]


def test_a_csv_pasted_into_one_column_is_read():
    assert reading(xlsx({"S": [[line] for line in LONG.splitlines()]})).instance == SHOP


@pytest.mark.parametrize("place", ["XFD1048576", "Z500000"])
def test_a_far_away_cell_is_refused_without_taking_the_memory(place):
    assert "Ctrl+End" in said(
        refused(xlsx(SHEETS, lambda book: book.worksheets()[1].write(place, 1))).problems
    )


def test_billions_of_repeated_cells_are_refused():
    assert refused(ods({"S": cells(LONG)}, repeats=100_000)).problems[0].place.file == "file1.csv"


def test_a_workbook_that_unpacks_to_too_much_is_refused():
    data = io.BytesIO(xlsx(SHEETS))
    with zipfile.ZipFile(data, "a") as archive:
        archive.writestr("padding", b"")
        archive.getinfo("padding").file_size = 600_000_000
    assert "500 MB" in str(refused(data.getvalue()))


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_cut_off_workbook_is_refused(write):
    assert "damaged" in str(refused(write(SHEETS)[:1500]))


def test_a_sheet_called_capacity_needs_only_names_above_numbers():
    sheets = {"Book": cells(ORDERS), "Setups": cells(FAMILIES), "Capacity": [["Saw", "Mill 2"], [12, 7.5]]}
    assert reading(xlsx(sheets)).instance == SHOP


def test_a_total_needs_no_stored_result():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [*cells(LONG), ["Total", None, None, "=SUM(D2:D8)"]]:
        book.active.append(row)
    book.save(data)
    assert reading(data.getvalue()).instance == SHOP
