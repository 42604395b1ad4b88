"""The arbiter and the minepump as input for slugs, with their counters written out in binary.

slugs has no hidden signals, so its mine floods as soon as the assumptions allow. It also cannot
assume anything of this cycle's outputs, so there the water is low after the pump has run for its time.
"""
from dataclasses import dataclass, field
from functools import reduce


def both(*parts: str) -> str:
    return reduce(lambda a, b: f"& {a} {b}", parts, "1")


def either(*parts: str) -> str:
    return reduce(lambda a, b: f"| {a} {b}", parts, "0")


def implies(premise: str, conclusion: str) -> str:
    return f"| ! {premise} {conclusion}"


@dataclass
class Game:
    """Formulas are in prefix form, and a primed name is this cycle's value."""

    inputs: list[str]
    outputs: list[str]
    assumed: list[str] = field(default_factory=list)
    owed: list[str] = field(default_factory=list)

    def reaches(self, name: str, counts: str, limit: int) -> str:
        """Adds a counter of the cycles in a row with `counts`, and gives the test for its limit."""
        bits = [f"{name}{bit}" for bit in range(limit.bit_length())]
        self.outputs += bits
        full = both(*(bit if limit >> place & 1 else f"! {bit}" for place, bit in enumerate(bits)))
        for place, bit in enumerate(bits):
            counted = f"^ {bit} {both(f'! {full}', *bits[:place])}"
            self.owed.append(f"! ^ {bit}' {both(counts, counted)}")
        return full

    def text(self) -> str:
        sections = {
            "INPUT": self.inputs,
            "OUTPUT": self.outputs,
            "ENV_INIT": [f"! {name}" for name in self.inputs],
            "SYS_INIT": [f"! {name}" for name in self.outputs],
            "ENV_TRANS": self.assumed,
            "SYS_TRANS": self.owed,
        }
        return "".join(f"[{title}]\n" + "".join(f"{line}\n" for line in lines) + "\n" for title, lines in sections.items())


def arbiter(cells: int) -> str:
    game = Game([f"req{i}" for i in range(cells)], [f"ack{i}" for i in range(cells)])
    for i in range(cells):
        waits = both(f"req{i}'", f"! ack{i}'")
        overdue = game.reaches(f"wait{i}_", waits, cells - 1)
        game.owed += [f"! {both(waits, overdue)}", implies(f"ack{i}'", f"req{i}'")]
        game.owed += [f"! & ack{i}' ack{j}'" for j in range(i)]
    asked, granted = (either(*(f"{name}{i}'" for i in range(cells))) for name in ("req", "ack"))
    game.owed.append(implies(asked, granted))
    return game.text()


def minepump(factor: int) -> str:
    game = Game(["water", "methane"], ["alarm", "pump", "leaked"])
    calm = "& ! water' ! methane'"
    rested = either("! leaked", game.reaches("rest", "! methane'", 14 * factor))
    game.assumed += [
        implies(game.reaches("pumped", "pump'", 2 * factor), "! water'"),
        implies(game.reaches("leak", "methane'", 2 * factor), "! methane'"),
        implies("& methane' ! methane", rested),
    ]
    game.owed += [
        "! ^ leaked' | leaked methane'",
        implies(both("water'", game.reaches("high", "water'", factor)), "alarm'"),
        implies(both("methane'", game.reaches("gas", "methane'", factor)), "alarm'"),
        implies(both(calm, game.reaches("calm", calm, factor)), "! alarm'"),
        implies("methane'", "! pump'"),
        implies(game.reaches("seepage", "water'", 10 * factor), "! water'"),
    ]
    return game.text()
