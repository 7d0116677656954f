"""The decorators that make machine code of the simulator's rules."""

from pathlib import Path

from stormcalm.fits.machine_code import Compiler, fingerprint_of

_COMPILER = Compiler(
    "Compiling the farm simulator. That takes about 20 seconds, and is done only once.",
)
compiled = _COMPILER.compiled
entry_point = _COMPILER.entry_point


def source_fingerprint() -> int:
    """A number that changes with any source file in this folder."""
    return fingerprint_of(Path(__file__).parent.rglob("*.py"))
