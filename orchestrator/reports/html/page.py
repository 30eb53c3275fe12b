"""Renders a template with its styles, scripts and data inside it."""

from functools import cache
from importlib.resources import files

import msgspec
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from orchestrator.reports.wording import duration


def render_page(template: str, **context: object) -> bytes:
    """A template, filled in with the context, as the bytes of an HTML file."""
    return _environment().get_template(template).render(context).encode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("orchestrator.reports.html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals["asset"] = _asset
    environment.filters.update(script_json=_script_json, duration=duration, number="{:,}".format)
    return environment


def _asset(name: str) -> Markup:
    return Markup(files("orchestrator.reports.html").joinpath("assets", name).read_text(encoding="utf-8"))


def _script_json(data: object) -> Markup:
    """JSON for a script element. With no `<` in it, no text can end the script element or open a comment there."""
    return Markup(msgspec.json.encode(data).decode().replace("<", "\\u003c"))
