"""What makes a plan easy to read: its changes, and the workbook's formats and filters."""

import io

from openpyxl import load_workbook

from afm_cli.reports.tables import Table
from afm_cli.reports.workbook import workbook_with
from tests.helpers import command


def test_stay_lists_its_changes():
    text = """
    variables: {x: {size: 2, min: 0, max: 9}, colour: {choices: [red, blue]}}
    constraints: ["x[1] == 7", "colour != 'red'"]
    start: {x: [3, 4], colour: red}
    """
    shown = command("solve", "-", "--stay", "--quiet", stdin=text).stdout
    assert "x[1] from 4 to 7" in shown and "colour from red to blue" in shown
    assert "x[0] from" not in shown


def test_a_sheet_has_filters_and_shows_long_decimals_briefly():
    table = Table("plan", ["item", "cost"], [["a", 1234.56789], ["b", 2.5]])
    sheet = load_workbook(io.BytesIO(workbook_with([table], None)))["plan"]
    assert sheet.auto_filter.ref == "A1:B3"
    assert (sheet["B2"].value, sheet["B2"].number_format) == (1234.56789, "#,##0.00")
    assert sheet["B3"].number_format == "General"
