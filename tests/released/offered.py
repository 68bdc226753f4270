"""What a release offers to programs, in a form in which a later one must be a superset."""

import argparse

from django.urls import URLResolver, get_resolver

from hotspots.api.urls import api
from hotspots.site.cli import parser


def offered():
    """`given` may only grow, and `demanded` only shrink, apart from new routes and commands."""
    given, demanded = set(_pages(get_resolver().url_patterns)), set()
    for where, name, is_required in [*_api(), *_commands(parser(), "stressmap")]:
        given |= {where, f"{where}: {name}"}
        if is_required:
            demanded.add(f"{where}: {name}")
    return {"given": sorted(given), "demanded": sorted(demanded)}


def _pages(patterns, prefix="/"):
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        if not route.startswith("/api/"):
            yield from _pages(pattern.url_patterns, route) if isinstance(pattern, URLResolver) else [route]


def _api():
    schema = api.get_openapi_schema(path_prefix="/api/")

    def fields(node, prefix):
        if "$ref" in node:
            node = schema["components"]["schemas"][node["$ref"].rpartition("/")[2]]
        for inner in [*node.get("anyOf", []), *([node["items"]] if "items" in node else [])]:
            yield from fields(inner, prefix)
        for name, inner in node.get("properties", {}).items():
            yield f"{prefix} {name}", name in node.get("required", [])
            yield from fields(inner, f"{prefix} {name}")

    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            where = f"{method.upper()} {path}"
            yield from ((where, each["name"], each["required"]) for each in operation["parameters"])
            for content in operation.get("requestBody", {}).get("content", {}).values():
                yield from ((where, *field) for field in fields(content["schema"], "takes"))
            for status, response in operation["responses"].items():
                yield where, f"answers {status}", False
                for content in response.get("content", {}).values():
                    yield from ((where, name, False) for name, _ in fields(content["schema"], "answers"))


def _commands(command, where):
    positionals = 0
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from _commands(inner, f"{where} {name}")
        elif action.option_strings:
            takes = " VALUE" * (action.nargs != 0)
            yield from ((where, flag + takes, action.required) for flag in action.option_strings)
        else:
            positionals += 1
            yield where, f"argument {positionals}", action.required
