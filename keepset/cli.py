"""The `keepset` command."""

import typer

from keepset.commands import serve

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve.serve)


@app.callback()
def root() -> None:
    """Keeps the best subset of a changing collection."""


def main() -> None:
    app(prog_name="keepset")
