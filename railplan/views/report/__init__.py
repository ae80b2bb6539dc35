"""A result as one HTML page, and the analyses that the page, the console and the plots share."""

from railplan.views.report.page import render_report, write_report

__all__ = ["render_report", "write_report"]
