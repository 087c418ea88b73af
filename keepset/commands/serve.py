"""`keepset serve`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option


def serve(
    host: Annotated[str | None, Option(help="The address to listen on.", show_default="127.0.0.1")] = None,
    port: Annotated[int | None, Option(help="The port to listen on.", show_default="8410")] = None,
    redis_url: Annotated[str | None, Option(help="A Redis to use.", show_default="an embedded server")] = None,
    data_dir: Annotated[Path | None, Option(help="Where the embedded server keeps its files.")] = None,
) -> None:
    """Run the service. Every option is also an environment variable, such as KEEPSET_PORT."""
    from service import server, settings

    options: dict[str, Any] = {"host": host, "port": port, "redis_url": redis_url, "data_dir": data_dir}
    server.serve(settings.Settings(**{name: value for name, value in options.items() if value is not None}))
