import pytest

from engine.tables.dataset import Dataset
from engine.tables.importer import read_report


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("Serial,Time\nS1,100\nS2,230\nS13,310\nOutcome,205\n", "Is it a summary?"),
        ("time,removed\n100,0\n230,1\n310,0\n", "not as a 0/1 state"),
        ("Serial,Time\nS1,100\nS2,230\nS13,310\n", None),
    ],
)
def test_a_doubtful_reading_is_remarked_on(text, remark, tmp_path):
    (tmp_path / "bench.csv").write_text(text)
    report = read_report(Dataset(file=str(tmp_path / "bench.csv")), "h")
    assert report.columns is not None
    assert [remark in said for said in report.remarks] == ([True] if remark else [])
