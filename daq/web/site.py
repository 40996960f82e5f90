"""What a server shows, and to whom. This module needs none of the `web` extra."""

import contextlib
import importlib.util
import ipaddress
import os
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from daq.basics.errors import InputError, SoildaqError
from daq.lab.web_settings import web_settings
from daq.parsing.decoding import encoding_of
from daq.parsing.documents import read_toml

TOKEN_VARIABLE, TOKEN_FILE = "SOILDAQ_TOKEN", "soildaq.env"
SHORT_TOKEN = 16  # characters; fewer could be guessed by trying


@dataclass(frozen=True)
class Site:
    """`address` is the lab file's. A site that others could reach always has a `token`."""

    lab: Path
    database: Path
    host: str = "127.0.0.1"
    port: int = 0
    token: str = field(default="", repr=False)
    address: str | None = None

    def __post_init__(self) -> None:
        if not self.token and not is_loopback(self.host):
            raise InputError(
                f"--host {self.host} would show the results to other computers, so it needs a "
                f"token. Put the line {TOKEN_VARIABLE}=(a long secret) in "
                f"{self.lab.parent / TOKEN_FILE}, or leave out --host."
            )

    @property
    def public_name(self) -> str | None:
        return urlsplit(self.address).hostname if self.address else None


def site_of(lab: Path, database: Path, host: str, port: int, token: str) -> Site:
    """The database need not exist yet if the lab file does."""
    address = web_settings(read_toml(lab), lab).address if lab.exists() else None
    site = Site(lab, database, host.strip("[]"), port, token, address)
    if not lab.exists() and not database.exists():
        raise InputError(
            f"There is no lab file {lab} and no database {database}. Name yours with --lab or "
            "--db, or try `soildaq demo --web`."
        )
    return site


def is_loopback(host: str) -> bool:
    """No name is looked up, as its answer could change."""
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


def read_token(lab: Path) -> str:
    return os.environ.get(TOKEN_VARIABLE, "").strip() or token_on_file(lab)


def token_on_file(lab: Path) -> str:
    """From the file of variables beside the lab file, which a service can read on any system."""
    path, token = lab.parent / TOKEN_FILE, ""
    data = path.read_bytes() if path.is_file() else b""
    for line in encoding_of(data).decode(data).splitlines():
        name, _, value = line.partition("=")
        if name.strip().removeprefix("export ") == TOKEN_VARIABLE:
            token = value.strip().strip("\"'")
    return token


def need_web_extra() -> None:
    if not all(importlib.util.find_spec(name) for name in ("jinja2", "starlette", "uvicorn")):
        raise SoildaqError(
            "The web page is not installed. In the folder that soildaq came from, install it again "
            'with the tool that you used: `pip install ".[alarms,web]"`, or `pipx install` or '
            "`uv tool install` with the same argument and `--force`."
        )
