"""The commands, gathered into one program."""

import functools
from collections.abc import Callable
from typing import Annotated

import typer

import stormcalm
from stormcalm.cli import examples, life_log, scenarios
from stormcalm.cli.delay import delay, demo, solve, table
from stormcalm.cli.failures import fmea, scada, translate
from stormcalm.cli.options import with_groups
from stormcalm.cli.weather import fit
from stormcalm.inputs.advice import in_command
from stormcalm.inputs.ledger import ledger_of_command

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)
_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "Getting started": (demo.demo, examples.examples),
    "Weather delay": (delay.delay, table.table, solve.solve, fit.fit),
    "Scenarios": (
        scenarios.cases,
        scenarios.init,
        scenarios.run,
        scenarios.sweep,
        scenarios.sensitivity,
        scenarios.compare,
        life_log.log,
    ),
    "Failure rates": (translate.translate, fmea.fmea, scada.scada),
}


def _keeping_its_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Typer would take an EOFError for the user's leaving a prompt, and exit with the status of a failed check."""

    @functools.wraps(command)
    def run(**values: object) -> None:
        try:
            command(**values)
        except EOFError as error:
            raise RuntimeError(f"data ended early: {error}") from error

    return run


for _panel, _commands in _COMMANDS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_keeping_its_errors(with_groups(_command)))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"stormcalm {stormcalm.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Weather delay, availability and cost of offshore wind farms: by formula, with a Monte Carlo check.

    Exit status: 0 for success, 1 if a check disagrees, 2 for bad input or a lack of room, 3 for a fault in stormcalm.
    """
    command = context.command.commands[context.invoked_subcommand]  # type: ignore[attr-defined]
    flags = {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
    context.with_resource(in_command(flags))
    context.with_resource(ledger_of_command())
