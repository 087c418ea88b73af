import uuid

import pytest

from keepset import Client, NotFound


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    monkeypatch.delenv("KEEPSET_API_KEY", raising=False)


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


@pytest.fixture
def name(client):
    name = f"client-{uuid.uuid4().hex[:8]}"
    yield name
    try:
        client.drop(name)
    except NotFound:
        return
