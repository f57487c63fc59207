"""A solution as a notebook user meets it."""

import pytest

import equilibrium
from equilibrium import InputError, load
from equilibrium.reports.charts.kinds import KINDS
from tests.reports.cases import solved


def test_status_and_repr():
    assert solved("capped").converged and solved("capped").status is equilibrium.Status.CONVERGED
    assert not solved("stopped").converged and not solved("impossible").converged
    assert repr(solved("capped")) == "<Solution of 'Timber': converged by direct, targets met, warnings: 0>"


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_plot_is_a_titled_figure(kind):
    figure = solved("crush").plot(kind, good="oil" if kind in ("flows", "map") else None)
    assert figure.data and figure.layout.title.text


def test_a_mistyped_plot_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'prices'"):
        solved("capped").plot("price")
    with pytest.raises(InputError, match="one good"):
        solved("capped").plot(good="oil")


def test_saving_a_report_or_a_brief(tmp_path):
    solution = solved("crush")
    solution.save(tmp_path / "report.zip")
    assert load(tmp_path / "report.zip") == solution.scenario
    solution.save(tmp_path / "brief.html", brief=True)
    assert "Cost by treasury" in (tmp_path / "brief.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match=r"\.html"):
        solution.save(tmp_path / "brief.xlsx", brief=True)


def test_the_notebook_view_keeps_users_text_as_text():
    view = solved("hostile")._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt;" in view and "<b>" not in view and "<script" not in view
