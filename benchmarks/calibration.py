"""Our SINR and SIR beside 3GPP's calibration. It also draws docs/images/calibration.png."""

import tempfile

import numpy as np
from matplotlib.figure import Figure

from benchmarks.harness import report
from tests.api.calibration import CASES, allowed_db, our_distribution
from tests.server import ROOT, Server

COLOURS = {"sinr": "#0072B2", "sir": "#D55E00"}


def draw(axes, case, ours):
    for name, colour in COLOURS.items():
        below = 100 * (1 - np.array(ours[name]))
        axes.plot(ours["thresholds_db"], below, color=colour, label=f"{name.upper()}, Cellmarket")
        marks = {"ls": "", "marker": "o", "mfc": "white", "markersize": 4.5, "color": colour}
        axes.plot(case[f"{name}_db"], ours["percentiles"], **marks, label=f"{name.upper()}, 3GPP")
    axes.set(title=case["name"], xlim=(case["sinr_db"][0] - 8, 32), ylim=(0, 100))
    axes.grid(color="#e5e5e5")
    axes.spines[["top", "right"]].set_visible(False)


def main():
    figure = Figure(figsize=(9, 6.4), layout="constrained")
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        server.client() as client,
    ):
        for axes, case in zip(figure.subplots(2, 2, sharey=True).flat, CASES, strict=True):
            ours = our_distribution(client, case)
            draw(axes, case, ours)
            for name in COLOURS:
                gap = np.abs(np.subtract(ours[f"{name}_db"], case[f"{name}_db"])).max()
                title = f"{case['name']}, {name.upper()}: largest gap from 3GPP, dB"
                report(title, gap, at_most=allowed_db(case))
    figure.axes[0].legend(frameon=False, loc="lower right")
    figure.supxlabel("SINR or SIR (dB)")
    figure.supylabel("Users below that value (%)")
    figure.savefig(ROOT / "docs" / "images" / "calibration.png", dpi=110)


if __name__ == "__main__":
    main()
