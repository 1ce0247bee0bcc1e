"""Flash and RAM: of the images, and of each optional feature."""

from collections import Counter
from dataclasses import dataclass

from images import ALONE, RAM, WHOLE, Image, build

CALLED_BY_A_STACK = ("cia406_od_read", "cia406_od_write", "cia406_encoder_next_emcy")
# Features that the whole encoder has, and those that it lacks with the functions that bring them.
LEFT_OUT = ("cams", "work_areas", "motion", "store", "lss", "leds")
ADDED = {
    "supervision": ("cia406_supervision_init",),
    "send_on_change": ("cia406_node_send_on_change",),
    "eds": ("cia406_eds_write",),
    "rules": ("cia406_rules_apply",),
    "error_text": ("cia406_error_text",),
}


@dataclass
class Size:
    """What one image takes beyond another."""

    image: Image
    less: Image
    in_ram: bool = False

    def __len__(self) -> int:
        if self.in_ram:
            return self.image.ram_bytes - self.less.ram_bytes
        return self.image.flash_bytes - self.less.flash_bytes

    def _by_symbol(self, image: Image) -> Counter[str]:
        sizes: Counter[str] = Counter()
        for symbol in {symbol.address: symbol for symbol in image.symbols if symbol.size}.values():
            if (symbol.address >= RAM) == self.in_ram:
                sizes[symbol.name] += symbol.size
        return sizes

    def profile(self) -> str:
        sizes = self._by_symbol(self.image) - self._by_symbol(self.less)
        lines = [f"{size:6} {name}" for name, size in sizes.most_common()]
        return "\n".join([*lines, f"{len(self) - sizes.total():6} (strings and padding)"])


def image_figures() -> dict[str, Size]:
    empty = build(("empty.c",))
    return {
        "flash_bytes": Size(build(WHOLE), empty),
        "profile_flash_bytes": Size(build(ALONE, ("WITHOUT_STORE",), CALLED_BY_A_STACK), empty),
        "profile_and_store_flash_bytes": Size(build(ALONE, (), CALLED_BY_A_STACK), empty),
        "ram_bytes": Size(build(WHOLE), empty, in_ram=True),
    }


def feature_figures() -> dict[str, Size]:
    whole = build(WHOLE)
    sizes = {name: Size(whole, build(WHOLE, (f"WITHOUT_{name.upper()}",))) for name in LEFT_OUT}
    sizes |= {name: Size(build(WHOLE, (), keep), whole) for name, keep in ADDED.items()}
    return {f"{name}_flash_bytes": size for name, size in sizes.items()}
