"""`keepset delete`, `export` and `explain`."""

import gzip
import sys
from pathlib import Path
from typing import Annotated

import msgspec
from typer import Argument, Option

from keepset import Client
from keepset.commands.options import ApiKey, AsJson, Name, Url
from keepset.commands.output import number, print_json, say, summarise_write


def delete(
    name: Name,
    ids: Annotated[list[str], Argument(help="The elements' ids.", show_default=False)],
    url: Url = None,
    api_key: ApiKey = None,
    as_json: AsJson = False,
) -> None:
    """Delete elements."""
    with Client(url, api_key=api_key) as client:
        write = client.instance(name).delete(ids)
    if as_json:
        print_json(write)
    else:
        say(summarise_write(write))


def export(
    name: Name,
    output: Annotated[Path | None, Option("--output", "-o", help="A file, gzipped if it ends in .gz.")] = None,
    url: Url = None,
    api_key: ApiKey = None,
) -> None:
    """Write the live elements as JSON Lines, which `import` takes back."""
    with Client(url, api_key=api_key) as client:
        lines = (msgspec.json.encode(element) + b"\n" for element in client.instance(name).export())
        if output is None:
            sys.stdout.buffer.writelines(lines)
            return
        # A failed export must not replace a good one. A device or a pipe is written directly.
        direct = output.exists() and not output.is_file()
        target = output if direct else output.resolve()
        partial = target if direct else target.with_name(f"{target.name}.partial")
        try:
            with gzip.open(partial, "wb") if output.suffix == ".gz" else partial.open("wb") as file:
                file.writelines(lines)
            if not direct:
                partial.replace(target)
        finally:
            if not direct:
                partial.unlink(missing_ok=True)


def explain(
    name: Name,
    id: Annotated[str, Argument(help="The element's id.", show_default=False)],
    url: Url = None,
    api_key: ApiKey = None,
    as_json: AsJson = False,
) -> None:
    """Say why an element is in the solution, or what keeps it out."""
    with Client(url, api_key=api_key) as client:
        element = client.instance(name).element(id)
    if as_json:
        print_json(element)
        return
    say(f"{id} is {'in' if element['selected'] else 'not in'} the solution, with a gain of {number(element['gain'])}.")
    say(element["reason"])
    if element["blocked_by"]:
        say(f"It is blocked by: {', '.join(element['blocked_by'])}")
