"""The options that sign a person's decision."""

from typing import Annotated

import typer

WhyOption = Annotated[str, typer.Option("--why", "--reason", help="Kept with the decision.")]
WhoOption = Annotated[str, typer.Option("--who", "--by", help="Your name, if not your login.")]
