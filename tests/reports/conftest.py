import pytest

ORDERS = """order,minutes,due,note
O1,60,9:00,=1+1
O2,90,10:00,<b>rush</b>
O3,30,9:30,[red]
O4,45,12:00,plain
"""
SHOP = """
parameters:
  orders: {file: orders.csv}
variables:
  line: {over: orders, choices: [north, south]}
  begin: {over: orders, min: '8:00', max: '12:00', step: 15}
definitions:
  finish[o]: begin[o] + orders['minutes'][o] for o in orders
minimize: sum(max(finish[o] - orders['due'][o], 0) for o in orders)
constraints:
  apart: line[a] != line[b] or finish[a] <= begin[b] or finish[b] <= begin[a] for a, b in combinations(orders, 2)
"""  # noqa: E501
REPORTS = """
reports:
  plan:
    for: o in orders
    columns:
      order: o
      line: line[o]
      begin: begin[o]
      finish: as_time(finish[o])
      note: orders['note'][o]
    sort: [line, begin]
    gantt: {row: line, from: begin, to: finish, label: note}
"""


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """A folder with shop.yaml, and bare.yaml, which has no reports."""
    (tmp_path / "orders.csv").write_text(ORDERS)
    (tmp_path / "shop.yaml").write_text(SHOP + REPORTS)
    (tmp_path / "bare.yaml").write_text(SHOP)
    monkeypatch.chdir(tmp_path)
    return tmp_path
