"""Two and three dry sources at once, through each of Ambi's methods, by the yardstick's `stems`."""

import functools
from dataclasses import dataclass

import numpy as np

from . import corpus, yardstick
from .corpus import Array
from .figure import Figure, markdown
from .mixes import RATE, stem

# Each source, with its azimuth and elevation.
Scene = tuple[tuple[str, float, float], ...]
SCENES: list[Scene] = [
    (("speech_female.ogg", 40, 0), ("speech_male.ogg", -50, 0)),
    (("trumpet.ogg", -20, 20), ("dry_guitar_di.wav", 110, 0)),
    (("speech_female.ogg", 0, 0), ("speech_male.ogg", 80, 0), ("dry_drums.ogg", -130, 0)),
    (("dry_voice_opera.wav", 15, 10), ("dry_guitar_di.wav", -60, 0), ("dry_castanets.wav", 150, 30)),
]
Settings = tuple[tuple[str, str], ...]
DIRAC: Settings = (("method", "dirac"),)
WAYS: list[Settings] = [
    (("method", "magls"),),
    (("method", "coherence"),),
    (("method", "covariance"),),
    *(
        (*DIRAC, ("microphones", microphones), ("short_delays", short))
        for microphones in ["aimed", "speakers"]
        for short in ["off", "on"]
    ),
]


@dataclass
class Scores:
    clean_db: float
    # Against each source alone through the head.
    lag_errors_us: Array
    level_errors_db: Array
    gain_errors_db: Array


def encoded(scene: Scene) -> Array:
    azimuths, elevations = np.radians([source[1:] for source in scene]).T
    level = np.cos(elevations)
    gains = np.array([level**0, np.sin(azimuths) * level, np.sin(elevations), np.cos(azimuths) * level])
    return np.asarray(gains @ np.array([stem(source[0]) for source in scene]))


def stems(ears: Array, scene: Scene) -> dict[str, Array]:
    return yardstick.stem_figures(ears, np.array([stem(source[0]) for source in scene]), RATE)


@functools.cache
def through_head(scene: Scene) -> dict[str, Array]:
    """By Room's direct sound from 1 m, which has the head's full responses."""
    ears = []
    for name, azimuth, elevation in scene:
        across, up = np.radians([azimuth, elevation])
        x, y, z = 2 + np.array([np.cos(across) * np.cos(up), np.sin(across) * np.cos(up), np.sin(up)])
        places = {"source_x": x, "source_y": y, "source_z": z, **{f"listener_{axis}": 2 for axis in "xyz"}}
        dry = {"early_level": -60, "late_level": -60, "near_field": "off", "doppler": "off", "height": 4}
        source = corpus.write(stem(name)[None], RATE)
        ears.append(corpus.read(corpus.render("room", source, "-p", "Plain", "--tail=0", **places, **dry))[0])
    return stems(np.sum(ears, axis=0), scene)


@functools.cache
def scores(scene: Scene, settings: Settings) -> Scores:
    ears = corpus.read(corpus.render("ambi", corpus.write(encoded(scene), RATE), **dict(settings)))[0]
    got, wanted = stems(ears, scene), through_head(scene)
    errors = (abs(np.subtract(got[key], wanted[key])) for key in ["lag_us", "level_difference_db", "gain_db"])
    return Scores(float(got["clean_db"]), *errors)


def figures() -> list[Figure]:
    def shortfall_db(settings: Settings) -> float:
        return -min(scores(scene, settings).clean_db for scene in SCENES)

    return [
        Figure(
            "`dirac`, several sources: what fixed filters do not explain, worst, dB",
            shortfall_db(DIRAC),
            -9,
            -13,
        ),
        Figure("`covariance`: the same", shortfall_db(WAYS[2]), -20, -27),
    ]


def row(settings: Settings) -> list[object]:
    found = [scores(scene, settings) for scene in SCENES]
    clean_db = [
        float(np.mean([own.clean_db for own in found if len(own.lag_errors_us) == count])) for count in (2, 3)
    ]
    errors = [[own.lag_errors_us, own.level_errors_db, own.gain_errors_db] for own in found]
    return [" ".join(value for _, value in settings), *clean_db, *map(float, np.hstack(errors).mean(axis=1))]


def details() -> str:
    headings = [
        "`clean_db`, two",
        "`clean_db`, three",
        "Time difference, µs",
        "Level difference, dB",
        "Level, dB",
    ]
    return markdown(["Method", *headings], map(row, WAYS))
