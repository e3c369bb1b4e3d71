"""Draws the headline races into docs/."""

from pathlib import Path

from benchmarks.timing import Races
from gpugreeks.plots import figures

PATH = Path(__file__).parents[1] / "docs/images/speed.png"


def draw(races: Races) -> None:
    races = {title: times for title, times in races.items() if "gpugreeks" in times}
    sides = [len(times) + 1 for times in races.values()]
    figure = figures.new_figure(8, 0.36 * sum(sides) + 0.8)
    panels = figure.subplots(len(races), height_ratios=sides)
    for panel, (title, times) in zip(panels, races.items(), strict=True):
        names = sorted(times, key=times.__getitem__, reverse=True)
        colours = ["#c0392b" if name.startswith("gpugreeks") else "0.65" for name in names]
        bars = panel.barh(names, [times[name] for name in names], color=colours)
        panel.bar_label(bars, fmt="%.3g", padding=3)
        panel.set_title(title, loc="left", fontsize=10, fontweight="bold")
        panel.set_xticks([])
        panel.spines[["top", "right", "bottom"]].set_visible(False)
    figure.supxlabel("nanoseconds per option; shorter is faster", fontsize=10)
    figures.save(figure, PATH)
