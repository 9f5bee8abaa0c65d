"""Every figure of the manual is within its limit."""

import importlib

import pytest

from measure import TOPICS


@pytest.mark.parametrize("topic", TOPICS)
def test_figures_hold(topic):
    figures = importlib.import_module(f"measure.{topic}").figures()
    assert figures and [figure for figure in figures if not figure.holds] == []
