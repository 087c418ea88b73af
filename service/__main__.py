"""`python -m service` serves with the settings in the environment."""

import sys

from service.errors import StartupError
from service.server import serve
from service.settings import Settings

try:
    serve(Settings())
except StartupError as error:
    sys.exit(f"Keepset cannot start: {error}")
