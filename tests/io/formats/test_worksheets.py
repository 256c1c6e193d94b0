import io
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
import xlwt
from numpy.testing import assert_allclose, assert_array_equal

from alphabc.errors import ReadError
from alphabc.io.document import ReadOptions, TooLargeError
from alphabc.io.reading import parse

from .samples import archive

X = 400 + 2.5 * np.arange(30)
Y = np.sin(np.arange(30) / 4) + 2
TABLE = [("nm", "T"), *zip(X.tolist(), Y.tolist(), strict=True)]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xls(**sheets):
    book, clock = xlwt.Workbook(), xlwt.easyxf(num_format_str="h:mm:ss")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                value = cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
                sheet.write(
                    number, column, value, *[clock] if isinstance(cell, time | datetime | timedelta) else []
                )
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods_cell(cell):
    if isinstance(cell, time):
        cell = timedelta(minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        return f'<t:table-cell o:time-value="PT00H{cell.seconds // 60}M{cell.seconds % 60}S"/>'.replace(
            "PT00", f"PT{24 * cell.days}"
        )
    if isinstance(cell, datetime):
        return f'<t:table-cell o:date-value="{cell.isoformat()}"/>'
    value = "" if isinstance(cell, str) else f'o:value="{cell}"'
    return f"<t:table-cell {value}><p>{cell if isinstance(cell, str) else 'rounded'}</p></t:table-cell>"


def ods(ending='<t:table-cell t:number-columns-repeated="16000"/>', **sheets):
    """As LibreOffice does, each row and sheet is filled up with repeats."""
    space = "urn:oasis:names:tc:opendocument:xmlns"
    tables = "".join(
        f'<t:table t:name="{title}">'
        + "".join(f"<t:table-row>{''.join(map(ods_cell, row))}{ending}</t:table-row>" for row in rows)
        + f'<t:table-row t:number-rows-repeated="1048000">{ending}</t:table-row></t:table>'
        for title, rows in sheets.items()
    )
    content = f'<o:document-content xmlns:o="{space}:office:1.0" xmlns:t="{space}:table:1.0"><o:body><o:spreadsheet>'
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"{content}{tables}</o:spreadsheet></o:body></o:document-content>",
        }
    )


def test_repeats_in_an_opendocument_sheet_are_bounded():
    with pytest.raises(ReadError, match="expands to more"):
        parse(ods('<t:table-cell o:value="1" t:number-columns-repeated="900000000"/>', run=TABLE), "a.ods")


@pytest.fixture(params=[xlsx, xls, ods], ids=["xlsx", "xls", "ods"])
def read(request):
    return lambda sheets, **options: parse(request.param(**sheets), "book", ReadOptions(**options))


def test_the_first_sheet_with_a_table_is_read_and_others_are_named(read):
    doubled = [(x, 2 * y) for x, y in TABLE[1:]]
    sheets = {"notes": [["hello"]], "AlphaBC record": doubled, "first": TABLE, "second": doubled}
    document = read(sheets)
    assert_allclose([document.traces[0].x, document.traces[0].y], [X, Y], rtol=1e-15)
    assert document.cautions == ("read sheet 'first'; pass --sheet for 'second'",)
    assert_allclose(read(sheets, sheet=4).traces[0].y, 2 * Y)
    with pytest.raises(TooLargeError):
        read(sheets, most_values=29)


@pytest.mark.parametrize(
    ("cell", "unit"),
    [
        (lambda n: time(0, n // 60, n % 60), 1),
        (lambda n: timedelta(minutes=5 * n), 300),
        (lambda n: datetime(2024, 1, 31, 23, 55) + timedelta(seconds=n), 1),
    ],
)
def test_a_column_of_times_is_x_in_seconds(read, cell, unit):
    steps = [n * n for n in range(30)]
    document = read({"run": [("time", "signal"), *zip(map(cell, steps), Y.tolist(), strict=True)]})
    assert_array_equal(document.traces[0].x, unit * np.array(steps))
    assert (document.traces[0].x_label, document.cautions) == ("time (s)", ())


def with_formulas():
    return xlsx(run=[(*TABLE[0], "A"), *((*row, f"=-LOG10(B{n})") for n, row in enumerate(TABLE[1:], 2))])


def rewritten(content, change):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if "worksheets/" in name else source.read(name))
    return stream.getvalue()


def test_formulas_with_no_results_are_reported():
    document = parse(with_formulas(), "a.xlsx")
    assert [trace.name for trace in document.traces] == ["T"]
    assert "formulas in C2 to C31 have no stored results" in document.cautions[0]
    for rows in (
        [(400, 1.5), *((f"=A{n}+1", y) for n, y in enumerate(Y.tolist(), 1))],
        [(x, f"=A{n}*2") for n, x in enumerate(X.tolist(), 1)],
    ):
        with pytest.raises(ReadError, match="no stored results; open and save"):
            parse(xlsx(run=rows), "a.xlsx")


def test_formulas_with_results_are_read():
    calculated = rewritten(
        with_formulas(),
        lambda xml: (
            xml.replace(b"<v />", b"<v/>").replace(b"<v/>", b"<v>7</v>").replace(b"<v></v>", b"<v>7</v>")
        ),
    )
    document = parse(calculated, "a.xlsx", ReadOptions(y_columns=("A",)))
    assert_array_equal(document.traces[0].y, [7] * 30)
    assert not document.cautions


def test_a_looped_chain_of_sectors_does_not_hang():
    content = bytearray(xls(run=TABLE))
    table = 512 * (1 + int.from_bytes(content[76:80], "little"))
    content[table : table + 4] = bytes(4)  # the workbook's first sector is followed by itself
    with pytest.raises(ReadError):
        parse(bytes(content), "a.xls")


@pytest.mark.slow
def test_cut_or_altered_workbooks_are_read_or_refused():
    rng = np.random.default_rng(0)

    def altered(content):
        changed = np.frombuffer(content, np.uint8).copy()
        changed[rng.integers(len(changed), size=3)] = rng.choice([0, 0x31, 0x39, 0x41, 0xFE, 0xFF], 3)
        return changed[: rng.integers(len(changed)) if rng.random() < 0.2 else None].tobytes()

    old, new, refusals = xls(run=TABLE), with_formulas(), 0
    for _ in range(40):
        for content, name in (
            (altered(old), "a.xls"),
            (altered(new), "a.xlsx"),
            (rewritten(new, altered), "a.xlsx"),
        ):
            try:
                assert parse(content, name).traces
            except ReadError:
                refusals += 1
    assert 20 < refusals < 120
