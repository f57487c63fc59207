"""The example notebook runs, and each cell's value can be shown."""

import ast
import json
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).resolve().parents[2] / "docs" / "example.ipynb"


def run(source, names):
    """As Jupyter does: the last line's value is shown."""
    *body, last = ast.parse(source).body
    exec(
        compile(ast.Module(body if isinstance(last, ast.Expr) else [*body, last], []), NOTEBOOK, "exec"),
        names,
    )
    return (
        eval(compile(ast.Expression(last.value), NOTEBOOK, "eval"), names)
        if isinstance(last, ast.Expr)
        else None
    )


@pytest.mark.slow
def test_the_notebook_runs_from_tables_to_reports(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cells, names = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"], {}
    values = [run("".join(cell["source"]), names) for cell in cells if cell["cell_type"] == "code"]
    figures = [value for value in values if hasattr(value, "to_plotly_json")]
    assert len(figures) == 3 and all(figure.data for figure in figures)
    assert "Every target is met" in names["solution"]._repr_html_()
    assert "The budget buys" in capsys.readouterr().out
    assert {path.name for path in tmp_path.iterdir()} == {"soya.html", "soya-brief.html", "soya.xlsx"}
