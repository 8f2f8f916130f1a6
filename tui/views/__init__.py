"""The papers' and other views of a result, as lines of text for a given size."""

from .detail import condition_detail
from .komel import error_figure_text, error_figure_view
from .queries import QUERIES, Query
from .readings import readings

__all__ = ["QUERIES", "Query", "condition_detail", "error_figure_text", "error_figure_view", "readings"]
