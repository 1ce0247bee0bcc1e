"""Usage: check_names.py INCLUDE_DIR COMPILER [FLAG...]

Fails if the C files of this folder leave out a public name of the headers. Many structs have a
field of the same name, so a field counts as used only if renaming it breaks the compilation.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).parent
PRIVATE = re.compile(
    r"@cond PRIVATE.*?@endcond|@privatesection.*?(?:@publicsection|^(?=}))", re.S | re.M
)
NOT_CODE = re.compile(r'/\*.*?\*/|"(?:\\.|[^"\\])*"|^#include[^\n]*', re.S | re.M)
# Neither a struct's tag nor an include guard is for the integrator.
NAME = re.compile(r"(?<!struct )\b(?:cia406_\w+|CIA406_\w+(?<!_H))\b")
STRUCT = re.compile(r"struct (\w*) ?\{(.*?)\} ?(\w*);", re.S)
FIELD = re.compile(r"\(\*(\w+)\)\(.*?\);|(\w+)(?:\[\w+\])?;", re.S)


def blanked(pattern: re.Pattern[str], text: str) -> str:
    """Keeps the offsets."""
    return pattern.sub(lambda match: " " * len(match[0]), text)


def public_code(header: str) -> str:
    marks = list(PRIVATE.finditer(header))
    code = blanked(NOT_CODE, header)
    for mark in marks:
        code = code[: mark.start()] + " " * len(mark[0]) + code[mark.end() :]
    return code


def fields(code: str) -> Iterator[tuple[str, str, int]]:
    """The struct, the field, and the offset of its name."""
    for struct in STRUCT.finditer(code):
        for field in FIELD.finditer(code, struct.start(2), struct.end(2)):
            group = 1 if field[1] else 2
            yield struct[3] or struct[1], field[group], field.start(group)


def compiles(command: list[str], source: Path) -> bool:
    return subprocess.run([*command, source], capture_output=True, check=False).returncode == 0


def outcomes(include: Path, compiler: list[str]) -> Iterator[tuple[str, bool]]:
    """Each public name, and whether it is used. It edits the headers under `include`."""
    sources = {path: blanked(NOT_CODE, path.read_text()) for path in sorted(HERE.glob("*.c"))}
    words = set(NAME.findall("\n".join(sources.values())))
    command = [compiler[0], f"-I{include}", *compiler[1:], "-std=c99", "-fsyntax-only"]
    for source in sources:
        subprocess.run([*command, source], check=True)
    for header in sorted(include.glob("cia406/*.h")):
        text = header.read_text()
        code = public_code(text)
        for name in NAME.findall(code):
            yield name, name in words
        for struct, field, offset in fields(code):
            header.write_text(f"{text[:offset]}renamed_{text[offset:]}")
            users = (path for path, body in sources.items() if re.search(rf"[.>]{field}\b", body))
            yield f"{struct}.{field}", not all(compiles(command, path) for path in users)
        header.write_text(text)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        include = shutil.copytree(sys.argv[1], Path(folder) / "include")
        used = dict(outcomes(include, sys.argv[2:]))
    unused = [name for name in used if not used[name]]
    for name in unused:
        print(f"tests/api does not use {name}")
    print(f"api: {len(used) - len(unused)} of {len(used)} public names are used")
    return 1 if unused or not used else 0


if __name__ == "__main__":
    sys.exit(main())
