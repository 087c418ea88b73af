"""Reads events from request bodies and from files. Shared by the service and the command line; imports neither."""

from formats.bodies import Events, read_events, read_json
from formats.errors import FormatError
from formats.files import read_file
from formats.layout import Layout, Notes

__all__ = ["Events", "FormatError", "Layout", "Notes", "read_events", "read_file", "read_json"]
