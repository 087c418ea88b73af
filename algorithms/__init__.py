"""The engine. It knows nothing of HTTP, pydantic or Redis."""
