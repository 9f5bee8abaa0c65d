"""Ambi's figures: means over the measured rooms, and otherwise the worst of their cases."""

import functools
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np
from scipy import signal

from . import corpus, plots, tails, yardstick
from .figure import Figure, markdown

RATE = 48000
COMPARED = [("magls", 1), ("coherence", 1), ("covariance", 1), ("magls", 4), ("covariance", 4)]


def rooms() -> list[Path]:
    return [
        path for path in sorted(corpus.data("ambi").glob("*.wav")) if path.stem.endswith(("_fuma", "_ambix"))
    ]


@functools.cache
def brir(path: Path, method: str) -> Path:
    return corpus.render("brir", path, "--format", path.stem.split("_")[-1], "--method", method)


@functools.cache
def omni(path: Path) -> Path:
    samples, rate = corpus.read(path)
    return corpus.write(samples[:1], rate)


def brir_coherence(path: Path, method: str) -> tails.Errors:
    return tails.against_head(brir(path, method), corpus.head_coherence(), omni(path))


def brir_t20_error_percent(path: Path, method: str) -> float:
    wanted_s, got_s = (yardstick.room(file)["t20_s"] for file in [omni(path), brir(path, method)])
    return float(100 * abs(got_s / wanted_s - 1))


def diffuse_field(rate: int) -> corpus.Array:
    return np.asarray(np.random.default_rng(1).normal(0, 0.1, (4, 30 * rate)) / np.sqrt([[1], [3], [3], [3]]))


def diffuse_errors(field: corpus.Array, rate: int, head: str, **settings: object) -> list[float]:
    """Of coherence, and of the less flat ear's spectrum against that of W."""
    heard = corpus.render(
        "ambi", corpus.write(field, rate), "--preset", "Plain", "--hrtf", corpus.head(head), **settings
    )
    ears, omni = (yardstick.spectra(x, rate)[0] for x in [corpus.read(heard)[0], field[[0, 0]]])
    levels_db = 10 * np.log10(ears / omni)
    unevenness_db = np.abs(levels_db - levels_db.mean(axis=1, keepdims=True)).mean(axis=1).max()
    return [corpus.coherence_errors(heard, head)["coherence_error"], float(unevenness_db)]


def cues(ears: corpus.Array, rate: int) -> tuple[corpus.Array, float]:
    """The level difference by third octave, and the time difference in microseconds. For that, all
    frequencies from 200 to 1500 Hz count alike, since a raw head has its loudspeaker's spectrum."""
    power, size = yardstick.spectra(ears, rate)[0], 1 << 16
    (left, right), frequencies = np.fft.rfft(ears, size), np.fft.rfftfreq(size, 1 / rate)
    cross = np.exp(1j * np.angle(right * left.conj())) * ((frequencies > 200) & (frequencies < 1500))
    lags = np.fft.fftshift(np.fft.irfft(cross, 8 * size))
    return 10 * np.log10(power[0] / power[1]), float((np.argmax(lags) / 8 - size / 2) / rate * 1e6)


def plane_wave_errors() -> corpus.Array:
    """For 40 of the head's measured directions, in decibels and in microseconds."""
    with h5py.File(corpus.head()) as sofa:
        responses, places, rate = (
            sofa["Data.IR"][:],
            np.radians(sofa["SourcePosition"][:]),
            int(sofa["Data.SamplingRate"][0]),
        )
    random, found = np.random.default_rng(1), []
    source = random.normal(0, 0.1, rate)
    for n in random.choice(len(places), 40, replace=False):
        azimuth, elevation = places[n, :2]
        gains = [
            1,
            np.sin(azimuth) * np.cos(elevation),
            np.sin(elevation),
            np.cos(azimuth) * np.cos(elevation),
        ]
        heard = corpus.read(
            corpus.render("ambi", corpus.write(np.outer(gains, source), rate), method="dirac")
        )[0]
        got, wanted = cues(heard, rate), cues(signal.fftconvolve(responses[n], source[None]), rate)
        found.append([np.abs(got[0] - wanted[0]).mean(), abs(got[1] - wanted[1])])
    return np.array(found)


def figures() -> list[Figure]:
    found = []
    for method in ["coherence", "covariance"]:
        errors = [brir_coherence(path, method) for path in rooms()]
        coherence, bass = np.mean([room.by_start[80] for room in errors], axis=0)
        decay = float(np.mean([brir_t20_error_percent(path, method) for path in rooms()]))
        found += [
            Figure(f"`brir`, `{method}`: coherence error from 80 ms", coherence, 0.08, 0.03),
            Figure(f"`brir`, `{method}`: the same to 500 Hz", bass, 0.06, 0.02),
            tails.mean_figure(f"`brir`, `{method}`: coherence error, worst start", errors, 0.09),
            tails.mean_figure(f"`brir`, `{method}`: worst start, to 500 Hz", errors, 0.115, to_500_hz=True),
            Figure(f"`brir`, `{method}`: T20 against W's, %", decay, 8, 3),
        ]
    cases = [(44100, corpus.SPHERE_HEADS[0]), (96000, corpus.SPHERE_HEADS[0])] + [
        (RATE, head) for head in corpus.SPHERE_HEADS[:3]
    ]
    for method in ["coherence", "covariance", "dirac"]:
        coherence, spectrum = np.max(
            [diffuse_errors(diffuse_field(rate), rate, head, method=method) for rate, head in cases], axis=0
        )
        found += [
            Figure(f"`ambi`, `{method}`, diffuse field: coherence error", coherence, 0.06, 0.02),
            Figure(f"`ambi`, `{method}`, diffuse field: distance from flat, dB", spectrum, 1, 0.3),
        ]
    level_db, time_us = plane_wave_errors().max(axis=0)
    return found + [
        Figure("`ambi`, `dirac`, plane wave: level difference, dB", level_db, 2, 1),
        Figure("`ambi`, `dirac`, plane wave: time difference, µs", time_us, 60, 20),
    ]


def decorrelator_row(name: str, short_delays: str) -> list[object]:
    """On a diffuse field, on W alone, which only decorrelation can widen, and on a click in W."""
    field, head, settings = (
        diffuse_field(RATE),
        corpus.SPHERE_HEADS[0],
        {"method": "dirac", "decorrelator": name, "short_delays": short_delays},
    )
    omni = field * [[1], [0], [0], [0]]
    speakers = corpus.read(corpus.render("ambi", corpus.write(omni, RATE), output="quad", **settings))[0]
    between = np.mean([np.abs(yardstick.spectra(speakers[[n, n - 1]], RATE)[1]).mean() for n in range(4)])
    click = np.zeros((4, RATE))
    click[0, 0] = 1
    energy = np.cumsum(
        (corpus.read(corpus.render("ambi", corpus.write(click, RATE), **settings))[0] ** 2).sum(axis=0)
    )
    return [
        f"`{name}`, short: {short_delays}",
        *diffuse_errors(field, RATE, head, **settings),
        float(between),
        float(np.argmax(energy > 0.99 * energy[-1]) / RATE * 1000),
    ]


def compared_room(order: int) -> Path:
    return corpus.data(f"ambi/aalto_o{order}_ambix.wav")


def method_row(method: str, order: int) -> list[object]:
    errors = brir_coherence(compared_room(order), method)
    t20_percent = brir_t20_error_percent(compared_room(order), method)
    return [f"`{method}`", order, *errors.cells(), errors.worst[1], errors.noise[1], t20_percent]


def details() -> str:
    methods = [method_row(method, order) for method, order in COMPARED]
    return "\n".join(
        [
            markdown(["Method", "Order", *tails.HEADINGS, "To 500 Hz", "True noise", "T20, %"], methods),
            markdown(
                [
                    "Decorrelator",
                    "Coherence error",
                    "From flat, dB",
                    "Between loudspeakers",
                    "A click lasts, ms",
                ],
                map(decorrelator_row, ["delays", "delays", "network"], ["on", "off", "off"]),
            ),
        ]
    )


def plot() -> None:
    _, both = plt.subplots(1, 2, figsize=(11, 3.4), sharey=True)
    thirds_hz, styles = (
        yardstick.THIRDS_HZ,
        {"magls": ("--", "#c8552d"), "coherence": ("x", "#3763b8"), "covariance": ("o", plots.RESULT)},
    )
    for axes, shown in zip(both, [1, 4], strict=True):
        axes.plot(thirds_hz, corpus.head_coherence(), color=plots.REFERENCE, label="KEMAR in a diffuse field")
        for method in [method for method, order in COMPARED if order == shown]:
            ears, rate = corpus.read(brir(compared_room(shown), method))
            coherence = tails.coherence_from(yardstick.from_onset(ears), rate, tails.STARTS_MS[-1])
            axes.plot(
                thirds_hz, coherence, styles[method][0], color=styles[method][1], markersize=4, label=method
            )
        axes.set_title(f"Order {shown}")
        plots.frequency_axis(axes, f"Coherence from {tails.STARTS_MS[-1]} ms on")
        axes.legend(frameon=False, ncols=2)
    plots.save("ambi-methods")
