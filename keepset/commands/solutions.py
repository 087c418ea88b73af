"""`keepset solution`, `watch` and `optimize`."""

from itertools import islice
from typing import Annotated

import msgspec
from typer import Option

from keepset import Client
from keepset.commands.options import ApiKey, AsJson, Name, Url
from keepset.commands.output import (
    describe,
    note,
    number,
    print_json,
    print_table,
    progress_bars,
    say,
    summarise_change,
    summarise_solution,
)

SOLVERS = "auto, lazy_greedy, lazy_sampling, lazy_sampling_plus, subquadratic or rank_oracle."


def solution(
    name: Name,
    top: Annotated[int | None, Option(min=0, help="List only this many members, the best first.")] = None,
    url: Url = None,
    api_key: ApiKey = None,
    as_json: AsJson = False,
) -> None:
    """Show the current solution, and how close to the best it is proven to be."""
    with Client(url, api_key=api_key) as client:
        current = client.instance(name).solution(members=True)
    members = current.members[:top]
    if as_json:
        print_json(msgspec.structs.replace(current, members=members))
        return
    rows = [[m.id, m.gain, m.slot, m.represents, describe(m.meta) if m.meta else None] for m in members]
    if rows:
        print_table(["id", "gain", "slot", "represents", "meta"], rows)
    say(summarise_solution(current))
    if current.stale:
        note("the service cannot reach its store, so there may be a later version")


def watch(
    name: Name,
    count: Annotated[int | None, Option(min=1, help="Stop after this many lines.")] = None,
    url: Url = None,
    api_key: ApiKey = None,
    as_json: AsJson = False,
) -> None:
    """Print the solution, and then each change of it as it happens."""
    with Client(url, api_key=api_key) as client:
        for change in islice(client.instance(name).changes(), count):
            if as_json:
                print_json({key: value for key, value in msgspec.structs.asdict(change).items() if key != "ids"})
            else:
                say(summarise_change(change))


def optimize(
    name: Name,
    solver: Annotated[str, Option(help=SOLVERS)] = "auto",
    epsilon: Annotated[float | None, Option(help="Smaller is better and slower.")] = None,
    seed: Annotated[int | None, Option(help="For the solver's random choices.")] = None,
    adopt: Annotated[bool, Option(help="Serve the result if it is better.")] = True,
    url: Url = None,
    api_key: ApiKey = None,
    as_json: AsJson = False,
) -> None:
    """Solve from scratch, for the strongest guarantee. Ctrl-C cancels the job."""
    with Client(url, api_key=api_key) as client, progress_bars() as bars:
        bar = bars.add_task("Optimizing", total=1.0)
        result = client.instance(name).optimize(
            solver, epsilon=epsilon, seed=seed, adopt=adopt, progress=lambda done: bars.update(bar, completed=done)
        )
    if as_json:
        print_json(result)
        return
    fate = "they are now served" if result.adopted else "the served solution stays"
    say(f"Found {len(result.ids):,} elements of value {number(result.value)}: {fate}")
