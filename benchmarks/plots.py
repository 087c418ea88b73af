"""A run's results as pictures. Importing this needs matplotlib."""

from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.cases import GENERATED, Figures
from benchmarks.report import HEADINGS, shown
from benchmarks.streams import STREAMS
from benchmarks.workloads import FAMILIES

PANELS = ["mean_us", "p99_us", "oracle_calls", "grown_mb", "quality", "certified"]
LINEAR = {"quality", "certified"}
DASHES = dict(zip(STREAMS, ["-", "--", ":"], strict=True))
COLOURS = {family: f"C{number}" for number, family in enumerate(FAMILIES)}
KEEPSET = {"single": "Keepset, single events", "batches": "Keepset, batches", "http": "Keepset, batches over HTTP"}


def growth(rows: list[Figures]) -> Figure | None:
    """Each figure of single events against the number of live elements."""
    lines = defaultdict(list)
    for row in sorted(rows, key=lambda row: row["live"]):
        if row["part"] == "single":
            lines[row["family"], row["stream"]].append(row)
    if not lines:
        return None
    figure = Figure(figsize=(12, 7), layout="constrained")
    for number, name in enumerate(PANELS, 1):
        scale = "linear" if name in LINEAR else "log"
        axes = figure.add_subplot(2, 3, number, title=HEADINGS[name], xlabel="Live", xscale="log", yscale=scale)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        for (family, stream), line in sorted(lines.items()):
            sizes, values = [row["live"] for row in line], [row[name] for row in line]
            label = f"{family}, {stream}" if number == 1 else None
            axes.plot(sizes, values, DASHES[stream], marker="o", color=COLOURS[family], label=label)
    figure.legend(loc="outside right upper")
    return figure


def comparison(rows: list[Figures]) -> Figure | None:
    """The time to a current answer after one event, at the size of coverage where the most was measured."""
    by_size: defaultdict[int, dict[str, float]] = defaultdict(dict)
    for row in rows:
        if row["family"] != "coverage":
            continue
        bars, part = by_size[row["live"]], row["part"]
        if part in KEEPSET and row["stream"] == "window":
            bars[KEEPSET[part]] = row["mean_us"]
        elif part == "sieve":
            bars["apricot's sieve, inserts only, without set-up"] = row["insert_us"]
        elif "solve_ms" in row:
            bars[f"{part} greedy"] = row["solve_ms"] * 1e3
            if row["bare_solve_ms"] < row["solve_ms"]:
                bars[f"{part} greedy, without set-up"] = row["bare_solve_ms"] * 1e3
    live = max(by_size, key=lambda size: (len(by_size[size]), size), default=0)
    if not (bars := by_size[live]):
        return None
    names = sorted(bars, key=lambda name: -bars[name])
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.add_subplot(title=f"Coverage, {live:,} live elements", xlabel="µs per event", xscale="log")
    colours = ["C0" if name in KEEPSET.values() else "C7" for name in names]
    drawn = axes.barh(names, [bars[name] for name in names], color=colours)
    axes.bar_label(drawn, [shown(bars[name]) for name in names], padding=3)
    axes.margins(x=0.15)
    return figure


def draw(folder: Path, rows: list[Figures]) -> None:
    measured = [row for row in rows if row["source"] == GENERATED and not row.keys() & {"skipped", "failed"}]
    for plot in (growth, comparison):
        path = folder / f"{plot.__name__}.png"
        path.unlink(missing_ok=True)
        if figure := plot(measured):
            figure.savefig(path, dpi=110)
