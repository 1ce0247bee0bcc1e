"""Check the snippets and links of Markdown pages. Run it from the root of the checkout.

c, cmake    an excerpt of the file named by `<!-- from: PATH -->` on the line above
sh          run with bash -e, unless `<!-- run by: PATH -->` names the CI script that runs it
console     `$ command` lines, each followed by its exact output; a line `...` stands for any lines
text        a drawing or a format
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

BLOCK = re.compile(
    r"^(?: *<!-- (?P<kind>from|run by): (?P<path>\S+) -->\n)?"
    r"(?P<indent> *)```(?P<language>\w*)\n(?P<body>.*?)^(?P=indent)```$",
    re.MULTILINE | re.DOTALL,
)
LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")


def stripped(text: str) -> str:
    return "".join(f"{line.strip()}\n" for line in text.strip().splitlines())


def run(commands: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["bash", "-ec", commands],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
        check=False,
    )


def console_fault(body: str) -> str | None:
    parts = re.split(r"^ *\$ ((?:.*\\\n)*.*)\n", body, flags=re.MULTILINE)
    if len(parts) == 1:
        return "has no command"
    for command, shown in zip(parts[1::2], parts[2::2], strict=True):
        printed = run(command).stdout
        pattern = "".join(
            r"(?:.*\n)*" if line == "..." else re.escape(f"{line}\n")
            for line in stripped(shown).splitlines()
        )
        if not re.fullmatch(pattern, stripped(printed)):
            return f"`{command}` printed:\n{printed}"
    return None


def block_fault(block: re.Match[str]) -> str | None:
    language, body, kind = block["language"], block["body"], block["kind"]
    if kind and not Path(block["path"]).is_file():
        return f"names {block['path']}, which does not exist"
    if kind == "from":
        source = stripped(Path(block["path"]).read_text())
        return None if stripped(body) in source else f"is no excerpt of {block['path']}"
    if kind == "run by":
        in_ci = block["path"] == ".ci/run" or block["path"] in Path(".ci/run").read_text()
        return None if in_ci else f"names {block['path']}, which CI does not run"
    if language == "sh":
        result = run(body)
        return f"failed:\n{result.stdout}" if result.returncode else None
    if language == "console":
        return console_fault(body)
    return None if language == "text" else "is neither compiled nor run"


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def outcomes(page: Path) -> Iterator[tuple[int, str | None]]:
    """For each snippet and link: its offset in the page, and what is wrong with it."""
    text = page.read_text()
    for block in BLOCK.finditer(text):
        fault = block_fault(block)
        yield block.start(), fault and f"the snippet {fault}"
    for link in LINK.finditer(text):
        target = page.parent / link[1] if link[1] else page
        found = target.exists() and (not link[2] or link[2] in anchors(target))
        yield link.start(), None if found else f"the link {link[0][1:]} leads nowhere"


def main() -> int:
    passed = failed = 0
    for page in map(Path, sys.argv[1:]):
        for offset, fault in outcomes(page):
            if fault:
                line = page.read_text().count("\n", 0, offset) + 1
                print(f"{page}:{line}: {fault}")
            failed += fault is not None
            passed += fault is None
    print(f"docs: {passed} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main())
