"""How loops become machine code, by Numba. Nothing here knows about wind farms.

Our compiled code is many small functions that share one state, a named tuple of tables. Left to itself, Numba would
copy that tuple into every call and count a reference to each table, which takes far longer than the sums do. So the
functions are compiled without reference counts, which means that they cannot make arrays, and the tuple is passed by
its address. NUMBA_BOUNDSCHECK=1 checks every index. With NUMBA_DISABLE_JIT=1 the same code runs as plain Python,
but for the recursion of resident vessels, whose fields `mean` and `size` clash with the attributes of NumPy's records.
"""

import hashlib
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils, event, types
from numba.core.types.misc import unliteral
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Function = TypeVar("Function", bound=Callable[..., object])
State = TypeVar("State")


class Compiler:
    """The decorators for one body of compiled code.

    Parameters
    ----------
    announcement
        Printed on standard error to explain the pause, when an entry point's machine code is not found on disk.
    rewrites
        LLVM's fast-math flags that this code allows. With none, results are the same as in plain Python.
    """

    def __init__(self, announcement: str, rewrites: Iterable[str] = ()) -> None:
        self._announcement = announcement
        self._options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": set(rewrites)}

    def compiled(self, function: Function) -> Function:
        """Marks a function that only compiled code may call."""
        dispatcher = numba.njit(no_cpython_wrapper=True, **self._options)(function)
        return cast("Function", _once_for_all_constants(dispatcher))

    def inlined(self, function: Function) -> Function:
        """Likewise, and the function is merged into its caller, so that no table is copied for a call."""
        dispatcher = numba.njit(forceinline=True, no_cpython_wrapper=True, **self._options)(function)
        return cast("Function", _once_for_all_constants(dispatcher))

    def entry_point(self, function: Function) -> Function:
        """Marks a function that Python calls. It lets other threads run, and its machine code is kept on disk."""
        event.register("numba:compile", _Announcer(function, self._announcement))
        try:
            # Numba keeps it beside the source, or in the user's cache folder if it cannot write there.
            return cast("Function", numba.njit(cache=True, nogil=True, **self._options)(function))
        except RuntimeError:  # there is nowhere to write, so each process compiles for itself
            return cast("Function", numba.njit(nogil=True, **self._options)(function))


def fingerprint_of(sources: Iterable[Path]) -> int:
    """A number that changes with any of these source files, and with this one.

    Numba takes machine code from disk until the entry point's own file changes, or a value that it closes over. So an
    entry point closes over this number, for the files of the functions that it calls.
    """
    digest = hashlib.sha256()
    for path in [Path(__file__), *sorted(sources)]:
        digest.update(path.read_bytes())
    return int.from_bytes(digest.digest()[:7])


def _once_for_all_constants(dispatcher: Any) -> Any:
    """Left to itself, Numba compiles a function again for each constant that it is called with."""
    if not numba.config.DISABLE_JIT:
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda arguments, keywords: template(tuple(map(unliteral, arguments)), keywords)
    return dispatcher


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, function: object, message: str) -> None:
        self._function = function
        self._message = message

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"].py_func is self._function:
            print(self._message, file=sys.stderr, flush=True)

    def on_end(self, _: object) -> None:
        """The end needs no word."""


def by_address(state: State) -> State:
    """The same named tuple. In compiled code it is a pointer, which lasts until the calling function returns."""
    return state


# The rest teaches Numba that pointer, by its interface for extensions, whose arguments have no static types.


class _Address(types.Type):
    def __init__(self, state: Any) -> None:
        self.state = state
        super().__init__(f"address of {state}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """Keeps every column of every table out of the names of compiled functions."""
        return "address", ()


register_model(_Address)(models.OpaqueModel)


class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Address

    def generic_resolve(self, address: _Address, field: str) -> Any:
        return address.state[address.state.fields.index(field)]


def _load_field(context: Any, builder: Any, address: _Address, pointer: Any, field: str) -> Any:
    state = builder.bitcast(pointer, context.get_value_type(address.state).as_pointer())
    return builder.load(cgutils.gep_inbounds(builder, state, 0, address.state.fields.index(field)))


def _put_on_stack(_: Any, state: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)

    return _Address(state)(state), generate


infer_getattr(_FieldTypes)
lower_getattr_generic(_Address)(_load_field)
if not numba.config.DISABLE_JIT:
    by_address = intrinsic(_put_on_stack)
