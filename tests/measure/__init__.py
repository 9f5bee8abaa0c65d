"""Measures what the built command renders, with a yardstick that shares no code with it."""

TOPICS = [
    "reverb",
    "ringing",
    "match",
    "headphones",
    "room",
    "levels",
    "scene",
    "ambi",
    "ambi_sources",
    "heads",
]
