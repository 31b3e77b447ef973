"""The README and the docs run as tests.

A page's `sh` blocks run in one bash process and its `python` blocks in one interpreter, in the
page's order, in a scratch folder with a copy of examples/. A `text` block directly after one must
be part of its output; `...` there matches anything. An HTTP error fails the page unless the block,
the paragraph before it or the block directly after it names the reply's status or its `code`.
"""

import contextlib
import os
import re
import select
import shutil
import signal
import socket
import socketserver
import subprocess
import sys
import threading
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from tests.server import ROOT, Server, environment

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "examples" / "README.md"]
LONG_PAGES = {"command-line.md", "paper.md", "sites-or-storage.md", "tutorial.md"}
ADDRESS = "127.0.0.1:8000"
BLOCK_SECONDS = 600

# Each reads the path of a block from a line, runs it into PATH.out, and answers with a line.
BASH_LOOP = """
set -e -o pipefail
shopt -s inherit_errexit
while read -r docs_block; do source "$docs_block" </dev/null >"$docs_block.out" 2>&1; echo; done
"""
PYTHON_LOOP = """
import os, pathlib, sys
answers, names = os.dup(1), {"__name__": "__main__"}
for path in map(str.strip, sys.stdin):
    with open(path + ".out", "w") as out:
        os.dup2(out.fileno(), 1), os.dup2(out.fileno(), 2)
    exec(compile(pathlib.Path(path).read_bytes(), path, "exec"), names)
    os.write(answers, b"\\n")
"""
INTERPRETERS = {
    "sh": ["bash", "-c", BASH_LOOP],
    "python": [sys.executable, "-u", "-W", "error", "-c", PYTHON_LOOP],
}


class Block(NamedTuple):
    line: int
    language: str
    lead_in: str
    code: str
    next_language: str
    shown: str


def tokens(markdown):
    return MarkdownIt().enable("table").parse(markdown)


def blocks(markdown):
    found, lead_in = [], ""
    for token, after in pairwise([*tokens(markdown), None]):
        if token.type == "inline":
            lead_in = token.content
        elif token.type == "fence" and (language := token.info.strip()) in INTERPRETERS:
            follows = after and after.type == "fence" and after.info.strip() not in INTERPRETERS
            shown = (after.info.strip(), after.content) if follows else ("", "")
            found.append(Block(token.map[0] + 1, language, lead_in, token.content, *shown))
            lead_in = ""
    return found


def missing_part(shown, output):
    """The first stretch of `shown` that the output lacks. A number must not run on unmarked."""
    output, position = " ".join(output.split()), 0
    for part in f" {' '.join(shown.split())} ".split("..."):
        pattern = re.escape(part.strip())
        if re.match(r" \d", part):
            pattern = rf"(?<![\d.-]){pattern}"
        if re.search(r"\d $", part):
            pattern = rf"{pattern}(?!\.?\d)"
        if not (match := re.compile(pattern).search(output, position)):
            return part
        position = match.end()
    return None


class Relay(socketserver.ThreadingTCPServer):
    """Stands before the server and keeps its replies, whichever client asked for them."""

    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self.port, self.address = port, f"127.0.0.1:{self.server_address[1]}"
        self.replies = []

    def finish_request(self, client, _):
        server = socket.create_connection(("127.0.0.1", self.port))
        with server, contextlib.suppress(ConnectionError):
            while True:
                source = select.select([server, client], [], [])[0][0]
                if not (data := source.recv(2**16)):
                    return
                if source is server:
                    self.replies.append(data)
                (client if source is server else server).sendall(data)

    def take_errors(self):
        """For each error reply since the last call, its status and its code."""
        replies, self.replies = b"".join(self.replies).decode(errors="replace"), []
        return [
            [reply[:3], *re.findall(r'"code": ?"(\w+)"', reply)[:1]]
            for reply in re.split(r"HTTP/1\.1 (?=\d{3} )", replies)[1:]
            if reply[0] in "45"
        ]


@pytest.fixture(scope="module")
def relay(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("docs")) as server, Relay(server.port) as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        yield relay
        relay.shutdown()


@contextlib.contextmanager
def interpreter(language, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = environment() | {"PATH": path, "COLUMNS": "200", "no_proxy": "*", "PYTHONUTF8": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    command = INTERPRETERS[language]
    with subprocess.Popen(command, cwd=folder, env=env, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def run_block(block, process, script, relay):
    script.write_text(block.code.replace(ADDRESS, relay.address), encoding="utf-8")
    process.stdin.write(os.fsencode(script) + b"\n")
    answered = select.select([process.stdout], [], [], BLOCK_SECONDS)[0]
    succeeded = answered and process.stdout.readline()
    output = Path(f"{script}.out").read_text("utf-8", "replace").replace(relay.address, ADDRESS)
    where = f"The block at line {block.line}"
    report = f"\n{block.code}\nIts output:\n{output[-6000:]}"
    assert succeeded, f"{where} {'failed' if answered else 'did not finish'}:{report}"
    for signs in relay.take_errors():
        told = f"{block.lead_in}\n{block.code}{block.shown}"
        intended = re.search(rf"\b({'|'.join(signs)})\b", told)
        assert intended, f"{where} got an HTTP error {signs} that the page does not show:{report}"
    if block.next_language == "text":
        missing = missing_part(block.shown, output)
        assert missing is None, f"{where} did not print {missing!r}:{report}"


def run_page(markdown, folder, relay):
    work = folder / "work"
    shutil.copytree(ROOT / "examples", work / "examples")
    relay.take_errors()
    with interpreter("sh", work) as bash, interpreter("python", work) as python:
        for block in blocks(markdown):
            process = bash if block.language == "sh" else python
            run_block(block, process, folder / f"line-{block.line}", relay)


def anchors(markdown):
    found = set(re.findall(r'<a (?:id|name)="([^"]+)"', markdown))
    for token, title in pairwise(tokens(markdown)):
        if token.type == "heading_open":
            words = "".join(child.content for child in title.children)
            found.add(re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-"))
    return found


def links(markdown):
    for block in tokens(markdown):
        for token in [block, *(block.children or ())]:
            if token.type in ("link_open", "image"):
                yield token.attrs.get("href") or token.attrs["src"]
            elif token.type.startswith("html_"):
                yield from re.findall(r'(?:href|src)="([^"]+)"', token.content)


def broken_links(page):
    broken = []
    for link in links(page.read_text("utf-8")):
        parts = urlsplit(link)
        if parts.scheme:
            continue
        target = page.parent / unquote(parts.path) if parts.path else page
        if not target.exists() or (
            parts.fragment
            and target.suffix == ".md"
            and unquote(parts.fragment) not in anchors(target.read_text("utf-8"))
        ):
            broken.append(link)
    return broken


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] if page.name in LONG_PAGES else [])
        for page in PAGES
        if blocks(page.read_text("utf-8"))
    ],
    ids=name_of,
)
def test_the_examples_run(page, tmp_path, relay):
    run_page(page.read_text("utf-8"), tmp_path, relay)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize(
    ("markdown", "complaint"),
    [
        ("```sh\nfalse | cat\necho on\n```", "failed"),
        ("```python\nraise SystemExit(3)\n```", "failed"),
        ("```sh\necho 287.35\n```\n```text\n287.3\n```", "did not print"),
        ("```python\nprint('b a')\n```\n```text\na ... b\n```", "did not print"),
        (f"```sh\ncurl -s http://{ADDRESS}/nowhere\n```", "HTTP error"),
    ],
)
def test_a_faulty_page_fails(markdown, complaint, tmp_path, relay):
    with pytest.raises(AssertionError, match=complaint):
        run_page(markdown, tmp_path, relay)


def test_a_page_keeps_its_state_and_may_show_an_error(tmp_path, relay):
    page = [
        ("sh", "x=287.35; echo 2 > file"),
        ("python", "import pathlib; y = int(pathlib.Path('file').read_text())"),
        ("sh", 'echo "x   is $x today"'),
        ("text", "x is 287.3..."),
        ("python", "print(y + 1)"),
        ("text", "3"),
        ("sh", f"curl -s http://{ADDRESS}/nowhere"),
        ("text", "not_found"),
        ("bash", "false"),
    ]
    run_page("\n".join(f"```{language}\n{code}\n```" for language, code in page), tmp_path, relay)


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`\n[1](#a-b) [2](page.md#c) ![3](gone.png) [4](https://example.org)")
    assert broken_links(page) == ["page.md#c", "gone.png"]
