"""Holds the figures against the budget and the manual, and rewrites both."""

import re
from collections.abc import Iterator
from pathlib import Path

from images import HERE, ROOT

BUDGET = HERE / "budget.txt"
PAGE = ROOT / "docs" / "performance.md"
README = ROOT / "README.md"  # It repeats the headline figures.
# A row of the page: the name and the figure, and in the first table the target and the verdict.
ROW = re.compile(r"^\| `(\w+)` \| [\d,]+ \|(?: ([\d,]+) \| (?:met|\*\*missed\*\*) \|)?", re.M)


def page_with(page: Path, figures: dict[str, int]) -> str:
    def rewrite(row: re.Match[str]) -> str:
        name, target = row.groups()
        if name not in figures:
            return row[0]
        cells = f"| `{name}` | {figures[name]:,} |"
        if target:
            met = figures[name] <= int(target.replace(",", ""))
            cells += f" {target} | {'met' if met else '**missed**'} |"
        return cells

    return ROW.sub(rewrite, page.read_text())


def update(figures: dict[str, int]) -> None:
    BUDGET.write_text("".join(f"{name} {value}\n" for name, value in figures.items()))
    for page in (PAGE, README):
        page.write_text(page_with(page, figures))


def over_budget(figures: dict[str, int]) -> Iterator[str]:
    budget = {name: int(value) for name, value in map(str.split, BUDGET.read_text().splitlines())}
    for name, value in figures.items():
        if name not in budget:
            yield f"{name} has no budget"
        elif value > budget[name]:
            yield f"{name} is {value}, over its budget of {budget[name]}"


def page_faults(figures: dict[str, int]) -> Iterator[str]:
    for page in (PAGE, README):
        text = page.read_text()
        shown = {name for name, _ in ROW.findall(text)}
        for name in sorted(shown - figures.keys()):
            yield f"{name} is in {page.name}, but is not measured"
        for name in sorted((figures.keys() if page == PAGE else {"flash_bytes"}) - shown):
            yield f"{name} is not in {page.name}"
        for old, new in zip(text.splitlines(), page_with(page, figures).splitlines(), strict=True):
            if old != new:
                yield f"{page.name} is out of date, and --update rewrites it: {old}"
