"""Write docs/python.md from the public docstrings: `python docs/make_python_page.py`."""

import inspect
import re
from pathlib import Path

import superstable as ss

HEAD = """# Python

<!-- Made from the docstrings by make_python_page.py. Edit those, and run the script. -->

`import superstable as ss` gives these names. Modules inside the package are internal, and so are
attributes that this page doesn't mention. Options are keyword arguments, named as the flags are.

Results, questions and explanations print as text, and display in a notebook. Markets are equal,
and hash alike, when their content is the same in any order. So are results that give the same
answer to the same question. A pickle is for one release only: to keep an object, `write` it.
"""
SECTIONS = {
    "Markets": "Instance read inspect Inspection write convert",
    "Matchings": "allocate solve Result matchings Lattice",
    "Repairs": "repair frontier Frontier ask Questions",
    "Checking and showing": "verify Verification explain Explanation report plot_ranks "
    "plot_market plot_frontier plot_lattice",
    "The paper": "algorithm_1 reduce_minimum_coverage",
    "Studies": "generate study summarise_study plot_study",
    "Errors": "SuperstableError InputError InternalError InputWarning",
}
METHODS = {"Instance": ("from_dicts", "from_arrays", "to_dicts"), "Inspection": ("save",)}


def _call(name, function):
    signature = inspect.signature(function)
    kept = (p.replace(annotation=p.empty) for p in signature.parameters.values())
    bare = inspect.Signature([p for p in kept if p.name != "self"])
    return f"`{name}{bare}`"


def _entry(name, thing):
    parts = [f"### `{name}`"] + ([] if inspect.isclass(thing) else [_call(name, thing)])
    text = inspect.getdoc(thing) or ""
    parts.append(re.sub(r"^>>> .*(\n.+)*", r"```python\n\g<0>\n\n```", text, flags=re.M))
    return "\n\n".join(filter(None, parts))


def page():
    parts = [HEAD.strip()]
    for title, names in SECTIONS.items():
        parts.append(f"## {title}")
        for name in names.split():
            thing = getattr(ss, name)
            parts.append(_entry(name, thing))
            parts += [_entry(f"{name}.{m}", getattr(thing, m)) for m in METHODS.get(name, ())]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("python.md").write_text(page(), "utf-8")
