"""Builds the firmware images, and reads their symbols and sizes."""

import fcntl
import subprocess
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build" / "benchmark"

RAM = 0x20000000
FLASH = 0x30000000
BOARD = 0x40000000
COMMANDS = 0x50000000

GCC = ["arm-none-eabi-gcc", "-mcpu=cortex-m0plus", "-mthumb", "--specs=nano.specs"]
COMPILE = [*GCC, "-std=c99", "-Os", "-g", "-ffunction-sections", "-fdata-sections"]
COMPILE += ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", f"-I{ROOT / 'include'}"]
LINK = [*GCC, "-nostartfiles", f"-Wl,--gc-sections,--script={HERE / 'image' / 'image.ld'}"]
LINK += [
    f"-Wl,--defsym={name}={address}"
    for name, address in (("board_flash", FLASH), ("board", BOARD), ("board_commands", COMMANDS))
]

WHOLE = ("whole.c", "profile.c", "board.c")
ALONE = ("alone.c", "profile.c", "board.c")


@dataclass(frozen=True)
class Symbol:
    name: str
    address: int
    size: int


class Image:
    """A linked firmware image."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            elf = ELFFile(file)
            loaded = [s for s in elf.iter_segments() if s["p_type"] == "PT_LOAD"]
            self.segments: list[tuple[int, bytes]] = [(s["p_vaddr"], s.data()) for s in loaded]
            self.flash_bytes: int = sum(s["p_filesz"] for s in loaded)
            self.ram_bytes: int = sum(s["p_memsz"] for s in loaded if s["p_vaddr"] >= RAM)
            table = elf.get_section_by_name(".symtab")
            assert isinstance(table, SymbolTableSection)
            self.symbols: list[Symbol] = []
            self.functions: list[Symbol] = []
            self.address: dict[str, int] = {}
            for entry in table.iter_symbols():  # Global names come last, and so win.
                self.address[entry.name] = entry["st_value"] & ~1
                if entry["st_info"]["type"] == "STT_FUNC":
                    self.functions.append(
                        Symbol(entry.name, entry["st_value"] - 1, entry["st_size"])
                    )
                elif entry["st_info"]["type"] == "STT_OBJECT":
                    self.symbols.append(Symbol(entry.name, entry["st_value"], entry["st_size"]))
        self.functions.sort(key=lambda symbol: (symbol.address, symbol.size))
        self.symbols += self.functions


def compile_all(sources: Iterable[Path], folder: Path, flags: Iterable[str] = ()) -> list[Path]:
    """Compiles the sources that changed since the last run, and returns all their objects."""
    folder.mkdir(parents=True, exist_ok=True)
    common = [*ROOT.glob("include/**/*.h"), *ROOT.glob("src/**/*.h"), *HERE.glob("image/*.h")]
    newest = max(path.stat().st_mtime for path in [*common, Path(__file__)])

    def compile_one(source: Path) -> Path:
        target = folder / f"{source.parent.name}-{source.stem}.o"
        if not target.exists() or target.stat().st_mtime <= max(newest, source.stat().st_mtime):
            subprocess.run([*COMPILE, *flags, "-c", source, "-o", target], check=True)
        return target

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(compile_one, sources))


@cache
def library() -> list[Path]:
    return compile_all(sorted(ROOT.glob("src/**/*.c")), BUILD / "library")


@cache
def build(
    sources: tuple[str, ...], macros: tuple[str, ...] = (), keep: tuple[str, ...] = ()
) -> Image:
    """Links `sources` with the library. The symbols in `keep` stay though nothing calls them."""
    folder = BUILD / ("-".join(macros) or "plain")
    path = folder / ("-".join([Path(sources[0]).stem, *keep[:1]]) + ".elf")
    kept = [f"-Wl,--require-defined={name}" for name in keep]
    flags = [f"-D{macro}" for macro in macros]
    with (BUILD / "lock").open("w") as lock:  # Two processes may want the same image.
        fcntl.flock(lock, fcntl.LOCK_EX)
        objects = compile_all([HERE / "image" / source for source in sources], folder, flags)
        subprocess.run([*LINK, *kept, *objects, *library(), "-o", path], check=True)
        return Image(path)
