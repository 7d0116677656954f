"""The decorators that make machine code of the chain's loops."""

from pathlib import Path

from stormcalm.fits.machine_code import Compiler, fingerprint_of

_COMPILER = Compiler(
    "Compiling the formula for charters. That takes about 20 seconds, and is done only once.",
    rewrites={"contract", "reassoc"},  # those that change only rounding
)
compiled = _COMPILER.compiled
inlined = _COMPILER.inlined
entry_point = _COMPILER.entry_point


def source_fingerprint() -> int:
    """A number that changes with any source file in this folder."""
    return fingerprint_of(Path(__file__).parent.glob("*.py"))
