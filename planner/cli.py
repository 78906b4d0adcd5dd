"""The commands. Each imports what it needs, so that `planner --help` is quick."""

import io
import json
import signal
import sys
from pathlib import Path
from types import FrameType
from typing import Any

import click

from planner import shipped
from planner.errors import InputError

EXIT_STATUS = {"done": 0, "infeasible": 3, "limit": 4, "failed": 4}

_FOLDER = click.Path(file_okay=False, path_type=Path)
_settings = click.option(
    "--set", "settings", multiple=True, metavar="KEY.PATH=VALUE", help="Override a key of the study file."
)
_workers = click.option(
    "--workers", type=click.IntRange(1, 1024), metavar="N", help="Default: the cores that this job may use."
)
_quiet = click.option("--quiet", is_flag=True, help="Print only warnings and errors.")


class _Terminated(KeyboardInterrupt):
    """SIGTERM, as a batch queue sends it."""


def _terminate(number: int, frame: FrameType | None) -> None:
    raise _Terminated


class _Commands(click.Group):
    """Turns faults into messages and exit statuses."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # cron's locale may be plain ASCII
        earlier = signal.signal(signal.SIGTERM, _terminate)
        try:
            return super().invoke(ctx)
        except InputError as error:
            _say("error", str(error).splitlines())
            sys.exit(2)
        except KeyboardInterrupt as interrupt:
            _say("interrupted", ["earlier results are untouched"])
            sys.exit(143 if isinstance(interrupt, _Terminated) else 130)
        except BrokenPipeError:
            raise
        except OSError as error:
            _say("error", [f"{error}; earlier results are untouched"])
            sys.exit(1)
        finally:
            signal.signal(signal.SIGTERM, earlier)


def _say(kind: str, lines: list[str]) -> None:
    for line in lines:
        click.echo(f"{kind}: {line}", err=True)


@click.group(cls=_Commands)
@click.version_option(package_name="grid-planner")
def main() -> None:
    """How reliable is a power system, and what wind, solar and storage should be built?

    Start with `planner list`, then `planner run NAME` or `planner init NAME`.
    """


@main.command()
@click.argument("study")
@click.option("--out", type=_FOLDER, metavar="DIR", help="Where results go. Default: results/NAME.")
@_settings
@_workers
@_quiet
@click.option("--no-report", is_flag=True, help="Do not draw report.html.")
def run(
    study: str, out: Path | None, settings: tuple[str, ...], workers: int | None, quiet: bool, no_report: bool
) -> None:
    """Run STUDY, a file or a shipped name."""
    from planner import runner, terminal
    from planner.config.cases import open_study, parse_settings
    from planner.execution.context import Context, available_cores

    opened = open_study(study, parse_settings(list(settings)))
    out = out or Path("results", opened.name)
    with terminal.progress_display(quiet) as progress:
        info = runner.run_study(opened, out, Context(workers or available_cores(), progress))
    if not quiet:
        terminal.print_summary(out)
        click.echo(f"Results are in {out}")
    _say("warning" if info["status"] == "done" else info["status"], info["warnings"])
    sys.exit(EXIT_STATUS[info["status"]])


@main.command()
@click.argument("study")
@_settings
def check(study: str, settings: tuple[str, ...]) -> None:
    """Validate STUDY and its files without computing."""
    from planner import runner
    from planner.config.cases import open_study, parse_settings

    opened = open_study(study, parse_settings(list(settings)))
    _say("warning", runner.check(opened).notes)
    click.echo(f"{study} is a valid {opened.kind} study with {len(opened.overrides)} case(s)")


@main.command("list")
def list_shipped() -> None:
    """Show the shipped studies, systems, weather and tables."""
    from planner.terminal import print_table

    for shelf, noun in shipped.NOUNS.items():
        print_table(
            (noun, ""), [(name, shipped.title(shipped.folder(shelf) / f"{name}.yaml")) for name in shipped.names(shelf)]
        )
        click.echo()
    print_table(("table", ""), [(name, shipped.title(path)) for name, path in shipped.tables().items()])


@main.command()
@click.argument("name")
@click.argument("folder", metavar="[DIR]", type=_FOLDER, default=".")
def init(name: str, folder: Path) -> None:
    """Copy the shipped study NAME into DIR, to edit."""
    path = shipped.copy_study(name, folder)
    click.echo(f"Wrote {path}. Run it with: planner run {path}")


@main.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with null for what the file does not say.")
@click.option("--column", metavar="NAME", help="Show only this series.")
@click.option("--unit", metavar="UNIT", help="The unit of that series, or of those that state none.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook that has several.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, if the file cannot show it.")
def inspect(file: Path, as_json: bool, column: str | None, unit: str | None, sheet: str | None, decimal: Any) -> None:
    """Show what is understood of a weather or load FILE."""
    from planner.readers.series.inspection import describe
    from planner.terminal import print_inspection

    found = describe(file, column, unit, sheet, decimal)
    if as_json:
        click.echo(json.dumps(found, indent=2))
    else:
        print_inspection(found)


@main.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--out", type=_FOLDER, metavar="DIR", default="results/reproduction", show_default=True)
@_workers
@_quiet
def reproduce(names: tuple[str, ...], out: Path, workers: int | None, quiet: bool) -> None:
    """Compare shipped studies with published figures."""
    from planner import reproduction, terminal
    from planner.execution.context import Context, available_cores

    with terminal.progress_display(quiet) as progress:
        rows = reproduction.reproduce(list(names), out, Context(workers or available_cores(), progress))
    if not quiet:
        terminal.print_reproduction(rows)
        click.echo(f"Sources and notes are in {out / reproduction.FILE}")


@main.command()
def schema() -> None:
    """Print the JSON Schema of study files, for editors."""
    from planner.config.schema import study_schema

    click.echo(json.dumps(study_schema(), indent=2))
