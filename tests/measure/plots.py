"""The look of the manual's plots."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from .corpus import ROOT

REFERENCE, RESULT = "#7a8594", "#0b8a7d"


def frequency_axis(axes: Axes, label: str, legend: bool = True) -> None:
    axes.set_xscale("log")
    axes.set_xticks([125, 250, 500, 1000, 2000, 4000, 8000], ["125", "250", "500", "1k", "2k", "4k", "8k"])
    axes.minorticks_off()
    axes.set(xlabel="Frequency (Hz)", ylabel=label)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if legend:
        axes.legend(frameon=False)


def save(name: str) -> None:
    plt.tight_layout()
    plt.savefig(ROOT / "docs" / "images" / f"{name}.png", dpi=110)
    plt.close()
