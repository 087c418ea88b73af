"""Schemathesis, against a real node: no 500, and no reply that the OpenAPI document does not describe.

KEEPSET_FUZZ_EXAMPLES=100 makes a thorough run, which also tries the boundaries of every schema.
"""

import os
import subprocess
import sys

from tests.service.helpers import create, insert, ok

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# Most requests go to an instance that exists, so that they get past the 404. Dropping it is left to other names.
CONFIG = """
[dictionaries]
names = {{ values = ["news"] }}
ids = {{ values = ["a", "b", "{job}"] }}

[parameters]
"path.name" = {{ dictionary = "names", probability = 0.8 }}
"path.id" = {{ dictionary = "ids", probability = 0.5 }}

[[operations]]
include-operation-id = "drop_instance"
parameters = {{ "path.name" = "spare" }}

[[operations]]
include-operation-id = "follow_changes"
parameters = {{ "path.name" = "absent" }}
"""


def test_schemathesis_finds_nothing(start_server, tmp_path):
    node = start_server()
    config = {"objective": {"type": "coverage"}, "constraint": {"type": "partition", "k": 2}}
    news = create(node, config, "news")
    create(node, config, "spare")
    news.send(insert("a", covers=[1], group="g", meta={"x": None}), insert("b", covers={"y": 0.5}, group="g"))
    (tmp_path / "schemathesis.toml").write_text(CONFIG.format(job=ok(news.post("/optimize?wait=true"))["id"]))
    thorough = os.environ.get("KEEPSET_FUZZ_EXAMPLES")
    examples, phases = (thorough, "examples,coverage,fuzzing") if thorough else ("12", "examples,fuzzing")
    options = ["--checks", CHECKS, "--max-examples", examples, "--seed", "0", "--phases", phases]
    ended = subprocess.run(
        [sys.executable, "-m", "schemathesis.cli", "run", f"{node.url}/openapi.json", *options],
        cwd=tmp_path,
        env=os.environ | {"NO_PROXY": "127.0.0.1"},
        capture_output=True,
        text=True,
        timeout=3000,
    )
    print(ended.stdout[-600:])
    assert ended.returncode == 0, ended.stdout + ended.stderr
    assert node.metric('keepset_request_seconds_count{method="GET",route="/v1/instances/{name}/solution",status="200"')
    assert node.metric('keepset_errors_total{code="invalid_event"}')
    assert [line for line in node.log() if line["level"] == "error"] == []


def test_the_documents_examples_work_together(server):
    schemas = ok(server.http.get("/openapi.json"))["components"]["schemas"]
    api, *_ = [create(server, config) for config in schemas["InstanceConfig"]["examples"]]
    assert ok(api.post("/events", json=schemas["Batch"]["examples"][0]))["inserted"] == 2
    assert ok(api.put("/elements/a", json=schemas["ElementBody"]["examples"][0]))["replaced"] == 1
    assert ok(api.post("/evaluate", json=schemas["Evaluate"]["examples"][0]))["feasible"]
    assert ok(api.post("/optimize?wait=true", json=schemas["Optimize"]["examples"][0]))["status"] == "done"
