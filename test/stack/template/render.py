"""Reads {variables, files, templates} as JSON and prints Jinja2's text for each template, or null for an error."""

import copy
import json
import sys
import warnings

import jinja2

warnings.simplefilter("ignore")
request = json.load(sys.stdin.buffer)


def render(source):
    environment = jinja2.Environment(loader=jinja2.DictLoader(request["files"]), undefined=jinja2.StrictUndefined)
    try:
        return environment.from_string(source).render(copy.deepcopy(request["variables"]))
    except Exception:
        return None


json.dump([render(source) for source in request["templates"]], sys.stdout)
