"""The arguments and options that client commands share."""

from typing import Annotated

from typer import Argument, Option

from keepset.remote.session import DEFAULT_URL

Name = Annotated[str, Argument(help="The instance's name.", show_default=False)]
Url = Annotated[str | None, Option(envvar="KEEPSET_URL", help="The service.", show_default=DEFAULT_URL)]
ApiKey = Annotated[str | None, Option(envvar="KEEPSET_API_KEY", help="The service's key.", show_default=False)]
AsJson = Annotated[bool, Option("--json", help="Print JSON, for programs.")]
