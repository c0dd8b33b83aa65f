"""The calibrate command."""

from pathlib import Path
from typing import Annotated

import typer

from . import display


def run_calibration(
    campaign: Path,
    out: Path,
    certificate: bool,
    compare: dict[str, float | None] | None = None,
    against: str = "Truth",
    draft: bool = False,
    reason: str | None = None,
) -> None:
    """Calibrate, print the results, and exit with 3 where one does not conform or its certificate is held back."""
    with display.progress() as report:
        from ..api import calibrate as compute
        from ..certificates.folder import left_over

        calibration = compute(campaign, out, certificate=certificate, draft=draft, reason=reason, progress=report)
    display.results(calibration.to_dict(), compare, against)
    print(f"Wrote {', '.join(path.relative_to(out).as_posix() for path in calibration.files)} in {out}")
    if older := sorted(path.stem for path in left_over(out, calibration.files)):
        print(f"Not from this run: {', '.join(f'{stem}.pdf, {stem}.xml' for stem in older)}")
    if not (calibration.conforms and calibration.settled):
        raise typer.Exit(3)


def calibrate(
    campaign: Annotated[Path, typer.Argument(help="The campaign file.")],
    out: Annotated[Path, typer.Option(help="The folder for the results.")] = Path("out"),
    certificate: Annotated[bool, typer.Option(help="Write a PDF for each test instrument.")] = True,
    draft: Annotated[bool, typer.Option("--draft", help="Write drafts, and issue nothing.")] = False,
    reason: Annotated[
        str | None, typer.Option(help="Replace the certificates whose results differ, and print this reason on them.")
    ] = None,
) -> None:
    """Calibrate from pulled records or logger files."""
    run_calibration(campaign, out, certificate, draft=draft, reason=reason)


COMMANDS = (calibrate,)
