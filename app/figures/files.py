"""The figures as files: a PNG and a CSV each."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from app.figures import data, drawing
from app.services.replies.tables import table_of, to_csv

Draw = Callable[[Axes, list[data.Row]], None]


def write_figures(
    folder: Path, trials: float, on_progress: Callable[[float], object]
) -> Iterator[Path]:
    """Write the figures in the paper's order, and yield each file once it is written."""
    simulate = partial(
        data.hit_probability,
        trials=trials,
        on_progress=lambda share: on_progress(share / len(figures)),
    )
    figures: list[tuple[Callable[[], list[data.Row]], Draw, str]] = [
        (simulate, drawing.hit_probability, "Hit probability: Theorem 1 and simulation"),
        (data.min_storage, drawing.min_storage, "Storage that keeps all 15 retailers renting"),
        (data.participants_by_gamma, drawing.participants_by_gamma, "Participants against skew"),
        (data.profit_by_gamma, drawing.profit_by_gamma, "Profit against skew (Q = 500)"),
        (
            data.participants_by_storage,
            drawing.participants_by_storage,
            "Participants against storage",
        ),
        (data.profit_by_storage, drawing.profit_by_storage, "Profit against storage (γ = 1)"),
        (data.retailer_prices, drawing.retailer_prices, "Prices (γ = 0.5, Q = 500)"),
        (data.retailer_fractions, drawing.retailer_fractions, "Sites rented (γ = 0.5, Q = 500)"),
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for number, (compute, draw, title) in enumerate(figures, start=1):
        rows = compute()
        image = folder / f"{number}_{draw.__name__}.png"
        figure = _blank(title)
        draw(figure.axes[0], rows)
        figure.savefig(image, metadata={"Software": None})
        yield image
        table = image.with_suffix(".csv")
        table.write_bytes(to_csv(table_of(rows[0], rows)).encode())
        yield table
        on_progress(number / len(figures))


def _blank(title: str) -> Figure:
    figure = Figure(
        figsize=(6.4, 4.6), dpi=120, layout=ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.08)
    )
    axes = figure.add_subplot(axisbelow=True)
    axes.set_title(title, loc="left", fontsize=11, fontweight="bold", pad=10)
    axes.grid(color="#E6E6E6", linewidth=0.7)
    axes.spines[["top", "right"]].set_visible(False)
    return figure
