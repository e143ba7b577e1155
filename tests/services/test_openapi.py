"""The OpenAPI file tells the truth."""

import re
import subprocess
import sys

from services.serving import PATIENCE_S, environment
from support import need_module


def test_schemathesis_finds_nothing_that_the_file_does_not_describe(service, tmp_path):
    need_module("schemathesis")
    # Random bytes fit the schema of a recording and are rightly refused, so that one check cannot apply.
    options = [
        "--checks=all",
        "--exclude-checks=positive_data_acceptance",
        "--seed=1",
        "--max-examples=10",
    ]
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", *options]
    command += ["--generation-database=none", "--suppress-health-check=all", f"--request-timeout={PATIENCE_S}"]
    run = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Tested: 8" in run.stdout


def test_the_examples_can_be_sent_as_they_stand(service):
    paths = service.http.get("/openapi.json").json()["paths"]

    def example(route, kind):
        return paths[route]["post"]["requestBody"]["content"][kind]["example"]

    shown = paths["/v1/inspect"]["post"]["responses"]["200"]["content"]["application/json"]["example"]
    assert service.http.post("/v1/inspect", content=example("/v1/inspect", "text/plain")).json() == shown
    assert service.http.post("/v1/decode", content=example("/v1/decode", "text/plain")).content[:4] == b"RIFF"
    assert service.http.post("/v1/say", json=example("/v1/say", "application/json")).content[:4] == b"RIFF"


def test_the_key_is_asked_for_only_where_there_is_one(service, tight):
    def secured(running):
        paths = running.http.get("/openapi.json").json()["paths"]
        return {path for path, methods in paths.items() if any("security" in method for method in methods.values())}

    assert secured(service) == set()
    assert secured(tight) == {"/v1/encode", "/v1/decode", "/v1/inspect", "/v1/messages", "/v1/say"}


def test_the_docs_load_everything_from_the_service(service):
    page = service.http.get("/docs").text
    links = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(links) >= 2
    assert "//" not in page.replace("<!--", "")
    assert all(service.http.get(link).status_code == 200 for link in links)
