"""Rerun the notebooks. Exits with 1 if a comparison leaves its tolerance."""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

FOLDER = Path(__file__).parent
SLOWEST = "seasons"  # started first, so that no worker is left idle at the end


def rerun(path: Path, save: bool) -> str | None:
    """The failure, if there is one."""
    notebook = nbformat.read(path, as_version=4)
    try:
        NotebookClient(
            notebook,
            timeout=3600,
            record_timing=False,
            resources={"metadata": {"path": FOLDER}},
            extra_arguments=["--log-level=ERROR"],
        ).execute()
    except CellExecutionError as error:
        return f"{error.ename}: {error.evalue}"
    if save:
        nbformat.write(notebook, scratch := path.with_suffix(".tmp"))
        scratch.replace(path)
    return None


def rerun_and_tell(name: str, save: bool) -> bool:
    """Whether the notebook passed."""
    started = time.monotonic()
    failure = rerun(FOLDER / f"{name}.ipynb", save)
    verdict = "ok" if failure is None else f"FAILED. {failure}"
    print(f"{name}: {verdict} ({time.monotonic() - started:.0f} s)", flush=True)
    return failure is None


def main() -> int:
    names = [path.stem for path in sorted(FOLDER.glob("*.ipynb"))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", help=f"some of: {', '.join(names)}")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--quick", action="store_true", help="fewer repeats, and no peers")
    form.add_argument("--save", action="store_true", help="store the new outputs in the notebooks")
    parser.add_argument("--workers", type=int, default=1, help="notebooks to run at once, which disturbs their timings")
    arguments = parser.parse_args()
    if set(arguments.notebooks) - set(names):
        parser.error(f"choose from: {', '.join(names)}")
    os.environ["STORMCALM_QUICK"] = str(int(arguments.quick))
    slowest_first = sorted(arguments.notebooks or names, key=lambda name: name != SLOWEST)
    with ProcessPoolExecutor(arguments.workers) as pool:
        passed = list(pool.map(partial(rerun_and_tell, save=arguments.save), slowest_first))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
