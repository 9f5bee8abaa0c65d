"""A scene's sources against Room: each alone, and each among 63 others that play at the same time.

In the crowd each source plays every 64th line of one spectrum, so one render gives each one's response.
"""

import functools
import json
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from . import corpus, level_shapes, levels, plots, yardstick
from .corpus import Array
from .figure import Figure, markdown

RATE = 48000
SOURCES = 64
PERIOD = 1 << 20
BIN_HZ = np.fft.rfftfreq(PERIOD, 1 / RATE)
# Room's response is taken this long after its source has moved there.
SETTLING_FRAMES = RATE // 2
RESPONSE_FRAMES = 1 << 17
DIRECT_FRAMES = 1 << 14
# While the tails still settle on their sources, each line leaks into its neighbours.
STEADY_FRAMES = 6 * RATE
ALONE = 3


@dataclass(frozen=True)
class Case:
    name: str
    listener: tuple[float, float, float]
    preset: str = "Default"
    size_m: tuple[float, float, float] | None = None
    """Of a box. Otherwise it is one of our levels."""

    def arguments(self) -> list[object]:
        return ["-p", self.preset, *([] if self.size_m else ["--model", levels.own_level(self.name)])]

    def places(self) -> Array:
        random = np.random.default_rng(1)
        boxes = (
            [((0, 0, 0), self.size_m)] if self.size_m else [box[:2] for box in level_shapes.BOXES[self.name]]
        )
        rooms = np.array([box for box in np.array(boxes, float) if min(box[1] - box[0]) > 2])
        low, high = rooms[random.integers(len(rooms), size=SOURCES)].transpose(1, 0, 2)
        return np.asarray(random.uniform(low + 0.4, high - 0.4).round(2))


CASES = [
    Case("suite", (8, 4, 1.5)),
    Case("storeys", (5, 4, 4.8)),
    Case("box", (2.6, 2.2, 1.6), size_m=(8, 5, 3)),
]
YAW = 25


def render_scene(case: Case, sources: list[dict[str, object]], frames: int, **settings: object) -> Array:
    path = corpus.scratch(".json")
    listener = {"at": case.listener, "yaw": YAW}
    path.write_text(json.dumps({"seconds": frames / RATE, "listener": listener, "sources": sources}))
    return corpus.read(corpus.render("scene", path, *case.arguments(), **settings))[0]


def room_responses(case: Case, frames: int, **settings: object) -> Array:
    """By place, ear and frame. One render visits them all, so the level is baked once."""
    places, stay, path = case.places(), SETTLING_FRAMES + frames, corpus.scratch(".csv")
    rows = [[(n + end) * stay / RATE, *place] for n, place in enumerate(places) for end in (0, 1)]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    clicks = np.zeros((len(places), stay))
    clicks[:, SETTLING_FRAMES] = 1
    listener = {f"listener_{axis}": metres for axis, metres in zip("xyz", case.listener, strict=True)}
    arguments = [corpus.write(clicks.reshape(1, -1), RATE), "--path", path, "--tail=0", *case.arguments()]
    ears = corpus.read(corpus.render("room", *arguments, yaw=YAW, **listener, **settings))[0]
    return ears.reshape(2, -1, stay)[..., SETTLING_FRAMES:].transpose(1, 0, 2)


def lines(source: int) -> slice:
    return slice(SOURCES + source, PERIOD // 2, SOURCES)


@functools.cache
def multitones() -> list[tuple[Array, Path]]:
    """Each source's lines, and one period of its sound."""
    random, found = np.random.default_rng(2), []
    for source in range(SOURCES):
        spectrum = np.zeros(len(BIN_HZ), complex)
        spectrum[lines(source)] = 200 * np.exp(2j * np.pi * random.random(len(BIN_HZ[lines(source)])))
        found.append((spectrum[lines(source)], corpus.write(np.fft.irfft(spectrum)[None], RATE)))
    return found


def crowd(case: Case, **settings: object) -> Array:
    """The scene's transfer functions, by source, ear and line. The gains span 20 dB, in small steps."""
    gains_db = -abs(np.linspace(-20, 20, SOURCES))
    sources: list[dict[str, object]] = [
        {"file": tones[1].name, "at": list(place), "gain": gain_db, "loop": True}
        for tones, place, gain_db in zip(multitones(), case.places(), gains_db, strict=True)
    ]
    steady = render_scene(case, sources, STEADY_FRAMES + PERIOD, **settings)[:, STEADY_FRAMES:]
    heard = np.fft.rfft(np.roll(steady, STEADY_FRAMES, axis=1))
    return np.array(
        [heard[:, lines(n)] / multitones()[n][0] / 10 ** (gains_db[n] / 20) for n in range(SOURCES)]
    )


def at_lines(responses: Array) -> Array:
    """The transfer function of each source's response at its own lines."""
    step, frames = PERIOD // SOURCES, np.arange(responses.shape[-1])
    shifted = (ir * np.exp(-2j * np.pi * n * frames / PERIOD) for n, ir in enumerate(responses))
    return np.array([np.fft.fft(ir.reshape(2, -1, step).sum(axis=1))[:, 1 : step // 2] for ir in shifted])


def level_db(transfer: Array, low_hz: float = 88, high_hz: float = 11300, slope: float = 1) -> Array:
    """For pink noise, or at a slope of 0 for white."""
    hz = BIN_HZ[lines(SOURCES // 2)]
    weights = ((hz > low_hz) & (hz < high_hz)) / hz**slope
    return np.asarray(10 * np.log10(abs(transfer) ** 2 @ weights / weights.sum() + 1e-30))


def lag_us(transfer: Array) -> Array:
    """The peak of the correlation between the ears, below 1.5 kHz."""
    lags_us = np.arange(-1000, 1001, 4)
    hz = np.array([BIN_HZ[lines(n)][:512] for n in range(SOURCES)])
    cross = (transfer[:, 0] * transfer[:, 1].conj())[:, :512] * (hz > 100)
    peaks = [
        (np.exp(2e-6j * np.pi * np.outer(lags_us, own_hz)) @ own).real
        for own, own_hz in zip(cross, hz, strict=True)
    ]
    return np.asarray(lags_us[np.argmax(peaks, axis=1)])


def octaves_db(ir: Array) -> Array:
    return 10 * np.log10([(yardstick.octave(ir, RATE, hz) ** 2).sum(axis=-1) for hz in yardstick.OCTAVES_HZ])


@functools.cache
def results(case: Case) -> dict[str, Array]:
    click, rooms = corpus.write(np.ones((1, 1)), RATE).name, room_responses(case, RESPONSE_FRAMES)
    in_turn: list[dict[str, object]] = [
        {"file": click, "at": list(place), "start": 2 * n * RESPONSE_FRAMES / RATE}
        for n, place in enumerate(case.places()[:ALONE])
    ]
    alone = render_scene(case, in_turn, 2 * ALONE * RESPONSE_FRAMES).reshape(2, ALONE, -1).transpose(1, 0, 2)
    muted = {"early_level": -60, "late_level": -60}
    whole = crowd(case), at_lines(rooms)
    direct = crowd(case, **muted), at_lines(room_responses(case, DIRECT_FRAMES, **muted))
    octaves = [
        [level_db(transfer, hz / 2**0.5, hz * 2**0.5) for hz in yardstick.OCTAVES_HZ] for transfer in direct
    ]
    return {
        "alone": octaves_db(alone) - octaves_db(rooms[:ALONE]),
        "level": level_db(whole[0]) - level_db(whole[1]),
        "white": level_db(whole[0], slope=0) - level_db(whole[1], slope=0),
        "direct": level_db(direct[0]) - level_db(direct[1]),
        "octaves": np.array(octaves[0]) - np.array(octaves[1]),
        "lag": lag_us(direct[0]) - lag_us(direct[1]),
        "pairs": np.array(
            [[level_db(transfer).mean(axis=1), -np.diff(level_db(transfer))[:, 0]] for transfer in whole]
        ),
    }


def worst(key: str) -> float:
    return max(float(abs(results(case)[key]).max()) for case in CASES)


def figures() -> list[Figure]:
    return [
        Figure("One source alone: each ear's level per octave, worst, dB", worst("alone"), 1, 0.3),
        Figure("Each of 64: each ear's level for pink noise, worst, dB", worst("level"), 2, 1),
        Figure("The same for white noise", worst("white"), 2, 1),
        Figure("The same for the direct sound alone", worst("direct"), 2, 1),
        Figure("Each of 64: the direct sound's time difference, worst, µs", worst("lag"), 120, 50),
    ]


def details() -> str:
    keys = {
        "alone": "Alone",
        "level": "Pink",
        "white": "White",
        "direct": "Direct",
        "octaves": "By octave",
        "lag": "µs",
    }

    def cell(errors: Array) -> str:
        return f"{abs(errors).mean():.2f}, {abs(errors).max():.2f}"

    rows = [[case.name, *(cell(results(case)[key]) for key in keys)] for case in CASES]
    return markdown(["Mean and worst", *keys.values()], rows)


def plot() -> None:
    _, grid = plt.subplots(1, 2, figsize=(8, 3.6))
    for term, (axes, title) in enumerate(zip(grid, ["Level (dB)", "Left ear over right (dB)"], strict=True)):
        own, rooms = np.concatenate([results(case)["pairs"][:, term] for case in CASES], axis=1)
        axes.axline((0, 0), slope=1, color=plots.REFERENCE, linewidth=1)
        axes.plot(rooms, own, ".", color=plots.RESULT, markersize=4)
        axes.set(title=title, xlabel="Room, with that source alone", ylabel="Scene, among 63 others")
        axes.spines[["top", "right"]].set_visible(False)
    plots.save("scene-sources")
