"""The package as someone installs it: from its tarball, outside the checkout."""

import re
import shutil
import subprocess

import pytest

from format import vectors
from support import need_program
from web.driver import WEB

TOOLS = WEB / "node_modules" / ".bin"


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder, npm = tmp_path_factory.mktemp("project"), need_program("npm")
    (folder / "package.json").write_text('{"type": "module"}')
    run(npm, "install", "--offline", "--no-audit", run(npm, "pack", "--silent", WEB, folder=folder), folder=folder)
    return folder


def test_the_readmes_example_runs_in_node_and_has_types(project):
    installed = project / "node_modules" / "phonetic-vocoder"
    [example] = re.findall("```js\n(.*?)```", (installed / "README.md").read_text(), re.S)
    tone = "const samples = Float32Array.from({ length: 48000 }, (_, n) => Math.sin(n / 50) / 9);"
    for name in ("example.js", "example.ts"):
        (project / name).write_text(f"{tone}\n{example}\nconsole.log(speech.length, complete);")
    assert run("node", "example.js", folder=project) == "16000 true"
    run(
        TOOLS / "tsc",
        "--strict",
        "--noEmit",
        "--target",
        "es2022",
        "--module",
        "nodenext",
        "example.ts",
        folder=project,
    )
    assert all((installed / name).is_file() for name in ("LICENSE", "NOTICE"))


def test_the_files_are_found_from_where_vites_development_server_puts_the_code(project):
    moved = project / "node_modules" / ".vite" / "deps" / "phonetic-vocoder.mjs"
    moved.parent.mkdir(parents=True)
    shutil.copy(project / "node_modules" / "phonetic-vocoder" / "lib" / "index.js", moved)
    (project / "moved.js").write_text(f"""
        import {{ Codec }} from {moved.as_uri()!r};
        console.log((await new Codec().decode({vectors.bitstream("world-text").decode()!r})).samples.length);
    """)
    assert int(run("node", "moved.js", folder=project)) == vectors.stored("world-text")["samples"]


def test_a_bundle_for_a_browser_plays_with_the_files_that_it_imports(project):
    (project / "app.js").write_text(f"""
        import {{ Codec }} from "phonetic-vocoder";
        import wasm from "phonetic-vocoder/files/pv.wasm";
        import model from "phonetic-vocoder/files/world-decoder.pvz";
        const codec = new Codec({{ readShipped: async (name) => (name === "pv.wasm" ? wasm.slice().buffer : model) }});
        console.log((await codec.decode({vectors.bitstream("world-text").decode()!r})).samples.length);
    """)
    flags = ["--bundle", "--format=esm", "--target=es2022", "--loader:.wasm=binary", "--loader:.pvz=binary"]
    run(TOOLS / "esbuild", "app.js", *flags, "--outfile=out/app.js", folder=project)
    assert int(run("node", "out/app.js", folder=project)) == vectors.stored("world-text")["samples"]
