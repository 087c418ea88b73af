"""The HTTP client. Calls are written once, as plans that do no I/O; `drivers` runs them, blocking or not."""
