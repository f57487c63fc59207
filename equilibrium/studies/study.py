"""What every study offers its user, by way of the public layer."""

from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING

from equilibrium.files.paths import AnyPath
from equilibrium.model.floating_point import quiet_members

if TYPE_CHECKING:
    import plotly.graph_objects as go


@quiet_members
class Study:
    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """All that a reader should check before using the figures, in sentences. A clean study has none."""
        return tuple(public_layer().warnings(self))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about this study in particular, in sentences."""
        return tuple(public_layer().notes(self))

    def summary(self, *, good: str | None = None) -> str:
        """The verdict, its warnings and the key tables.

        Parameters
        ----------
        good : str, optional
            Add this good's tables, where there are several.

        Returns
        -------
        str
            The text that the study's command prints.

        Examples
        --------
        >>> import equilibrium
        >>> study = equilibrium.sweep(equilibrium.load("three-regions"), {"freight": [1, 2]})
        >>> "All 2 points were solved." in " ".join(study.summary().split())
        True
        """
        return public_layer().summary(self, good)

    def save(self, path: AnyPath, *, brief: bool = False, good: str | None = None) -> None:
        """Write a report. A failure leaves any existing file as it was.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the report: .html, .xlsx, .zip or .json.
        brief : bool
            For a comparison: write one printed page, as .html, in place of the full report.
        good : str, optional
            The good that the report opens on, where there are several. The default is the most affected.

        Examples
        --------
        >>> import equilibrium, tempfile
        >>> study = equilibrium.compare(equilibrium.load("three-regions"), changes={"freight": "+20%"})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     study.save(f"{folder}/freight.html", brief=True)
        """
        public_layer().save(self, path, brief, good)

    def plot(self, kind: str | None = None, *, good: str | None = None) -> "go.Figure":
        """Draw one of the report's charts.

        Parameters
        ----------
        kind : str, optional
            For a comparison: "welfare", "policy", "prices" or "quantities". For a sweep: "welfare",
            "treasuries", "cost", "budget", "policy", "prices", "quantities" or "groups". For an uncertainty
            study: "welfare", "treasuries", "policy", "budget", "cost", "importance" or "misses". Under a
            budget the last two studies have "floors". The default is the chart that the report opens with.
        good : str, optional
            The good to show, where there are several. The default is the most affected.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import equilibrium
        >>> study = equilibrium.compare(equilibrium.load("three-regions"), changes={"freight": "+20%"})
        >>> study.plot("welfare").layout.title.text
        'Winners and losers'
        """
        return public_layer().plot(self, kind, good)

    def _repr_html_(self) -> str:
        return public_layer().notebook_view(self)


def public_layer() -> ModuleType:
    from equilibrium.api import studies

    return studies
