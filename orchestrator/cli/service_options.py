"""Options that the commands around a cluster share."""

import click

from workers import logs

PORT = click.IntRange(0, 65535)
LOOPBACK = "127.0.0.1"

broker_option = click.option(
    "--broker",
    metavar="URL",
    envvar="PHARMSCHED_BROKER",
    show_envvar=True,
    required=True,
    help="The cluster's Redis server: redis://, rediss:// or unix://.",
)


def _set_log_format(_context: click.Context, _option: click.Parameter, name: str) -> None:
    logs.style.as_json = name == "json"
    logs.style.run = ""


log_format_option = click.option(
    "--log-format",
    type=click.Choice(["text", "json"]),
    default="text",
    envvar="PHARMSCHED_LOG_FORMAT",
    show_envvar=True,
    callback=_set_log_format,
    expose_value=False,
    help="With json, each line on standard error is a JSON object.",
)
