"""Holds the figures against the budget and the manual, and rewrites both."""

import re
from collections.abc import Iterator

from images import HERE, ROOT

BUDGET = HERE / "budget.txt"
PAGE = ROOT / "docs" / "performance.md"
# A row of the page: the name and the figure, and in the first table the target and the verdict.
ROW = re.compile(r"^\| `(\w+)` \| [\d,]+ \|(?: ([\d,]+) \| (?:met|\*\*missed\*\*) \|)?", re.M)


def page_with(figures: dict[str, int]) -> str:
    def rewrite(row: re.Match[str]) -> str:
        name, target = row.groups()
        if name not in figures:
            return row[0]
        cells = f"| `{name}` | {figures[name]:,} |"
        if target:
            met = figures[name] <= int(target.replace(",", ""))
            cells += f" {target} | {'met' if met else '**missed**'} |"
        return cells

    return ROW.sub(rewrite, PAGE.read_text())


def update(figures: dict[str, int]) -> None:
    BUDGET.write_text("".join(f"{name} {value}\n" for name, value in figures.items()))
    PAGE.write_text(page_with(figures))


def over_budget(figures: dict[str, int]) -> Iterator[str]:
    budget = {name: int(value) for name, value in map(str.split, BUDGET.read_text().splitlines())}
    for name, value in figures.items():
        if name not in budget:
            yield f"{name} has no budget"
        elif value > budget[name]:
            yield f"{name} is {value}, over its budget of {budget[name]}"


def page_faults(figures: dict[str, int]) -> Iterator[str]:
    text = PAGE.read_text()
    for name in sorted(figures.keys() ^ {name for name, _ in ROW.findall(text)}):
        yield f"{name} is either not measured or not in {PAGE.name}"
    for old, new in zip(text.splitlines(), page_with(figures).splitlines(), strict=True):
        if old != new:
            yield f"{PAGE.name} is out of date, and --update rewrites it: {old}"
