"""A session that Ardour saved with the first release still sounds as it was set."""

from dataclasses import replace

import pytest

from ardour.command import assert_follows_gain
from ardour.home import Home
from ardour.session import Session
from ardour.track import Step, Track, noise
from measure import corpus
from measure.corpus import Array

# `session.save_new` made the sample of these tracks. Neither changes.
SAMPLE = corpus.ROOT / "tests" / "saved" / "session-1.ardour"
STEP = Step("gain", 0.5, -12)
TRACKS = {
    "reverb": Track("reverb", noise(2), settings={"gain": -3, "mix": 50, "density": "32"}, step=STEP),
    "headphones": Track("headphones", noise(2), settings={"gain": -3, "stage": 45}, step=STEP),
    "room": Track("room", noise(2), settings={"gain": -3, "floor": "wood"}, step=STEP),
    "ambi": Track("ambi", noise(16), settings={"gain": -3, "yaw": 45}, step=STEP),
}
# What the command has to be told, since its own defaults are newer.
FORMAT_1 = {
    "reverb": {"tail": "classic", "early_shape": "none"},
    "headphones": {"tail": "classic"},
    "room": {"tail": "classic", "near_field": "off"},
    "ambi": {"head_locked": "off", "microphones": "aimed", "short_delays": "off"},
}


@pytest.fixture(scope="module")
def exported(home: Home) -> dict[str, Array]:
    return Session(home, TRACKS, saved=SAMPLE).export()


@pytest.mark.parametrize("name", TRACKS)
def test_settings_and_automation_come_back(exported: dict[str, Array], name: str) -> None:
    track = replace(TRACKS[name], settings={**TRACKS[name].settings, **FORMAT_1[name]})
    assert_follows_gain(exported[name], track)
