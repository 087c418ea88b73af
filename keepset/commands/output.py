"""Results go to standard output, and notes and progress to standard error. Users' text is never markup."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import msgspec
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from keepset.results import Change, Solution, Write

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
UNBOUNDED = 100_000  # columns: a pipe has no width to fit


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return CONTROLS.sub(lambda control: ascii(control[0])[1:-1], text)


def say(text: str) -> None:
    print(printable(text), flush=True)


def note(text: str) -> None:
    print(f"note: {printable(text)}", file=sys.stderr)


def print_json(value: Any) -> None:
    sys.stdout.buffer.write(msgspec.json.encode(value) + b"\n")
    sys.stdout.buffer.flush()


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def describe(fields: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}: {value if isinstance(value, str) else _json(value)}" for key, value in fields.items())


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Numbers go on the right. In a terminal the last column is cut to fit, and columns with no value are left out."""
    console = Console(width=None if sys.stdout.isatty() else UNBOUNDED)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    columns = [
        (heading, cells)
        for heading, *cells in zip(headings, *rows, strict=True)
        if any(cell is not None for cell in cells)
    ]
    for heading, cells in columns:
        numeric = isinstance(cells[0], int | float)
        table.add_column(heading, justify="right" if numeric else "left", no_wrap=heading != columns[-1][0])
    for row in zip(*(cells for _, cells in columns), strict=True):
        table.add_row(*(Text(printable(_shown(cell)), no_wrap=True, overflow="ellipsis") for cell in row))
    with console.capture() as capture:
        console.print(table)
    for line in capture.get().splitlines():
        print(line.rstrip())


def progress_bars() -> Progress:
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


def summarise_solution(solution: Solution) -> str:
    percent = int(solution.certified_ratio * 1000 + 1e-6) / 10  # rounded down, since it is a lower bound
    return (
        f"{solution.size:,} of {solution.live:,} elements, value {number(solution.value)}: "
        f"at least {percent:g}% of the best possible (version {solution.version})"
    )


def summarise_write(write: Write) -> str:
    counts = {name: getattr(write, name) for name in ("inserted", "replaced", "deleted", "missing", "expired")}
    done = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
    return f"{done or 'Nothing changed'}; the value is {number(write.value)} (version {write.version})"


def summarise_change(change: Change) -> str:
    moves = [f"+{id}" for id in change.added] + [f"-{id}" for id in change.removed]
    more = f" and {len(moves) - 12:,} more" if len(moves) > 12 else ""
    bound = f"of at most {number(change.upper_bound)}"
    return f"version {change.version}: value {number(change.value)} {bound}  {' '.join(moves[:12])}{more}".rstrip()


def _shown(value: Any) -> str:
    if isinstance(value, str) or value is None:
        return value or ""
    if isinstance(value, float):
        return number(value)
    return f"{value:,}" if type(value) is int else _json(value)


def _json(value: Any) -> str:
    return msgspec.json.encode(value).decode()
