"""Prints the manual's accuracy tables, and draws its plots."""

import argparse
import importlib

from . import TOPICS
from .figure import table

parser = argparse.ArgumentParser(prog="python -m measure", description=__doc__)
parser.add_argument("topic", choices=TOPICS)
parser.add_argument("--plot", action="store_true", help="also draw the topic's plot, if any, in docs/images")
arguments = parser.parse_args()

topic = importlib.import_module(f"measure.{arguments.topic}")
print(table(topic.figures()))
if hasattr(topic, "details"):
    print(topic.details())
if arguments.plot and hasattr(topic, "plot"):
    topic.plot()
