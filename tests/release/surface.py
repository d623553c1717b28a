"""What programs may rely on, as plain data. `python -m tests.release.surface` prints it."""

import inspect
import json
import warnings

import typer

import superstable as ss
from superstable.cli import app
from tests.markets import EXAMPLES, INPUTS

SEATS = {"capacities": INPUTS / "capacities.csv"}
SAMPLES = {
    "pairs.csv": SEATS,
    "pairs-european-spreadsheet.csv": SEATS,
    "long-doctors.csv long-hospitals.csv": SEATS,
    "matrix-doctors.csv matrix-hospitals.csv": SEATS | {"scores": True},
    "choices-doctors.csv choices-hospitals.csv": {},
    "choices-doctors.csv": {"indifferent": "hospitals"},
    "brackets-algmatch.txt": {},
    "brackets-glasgow.txt": {},
    "brackets-quotas.txt": {},
    "brackets-no-capacity.txt": {},
    "market.json": {},
    EXAMPLES / "market.csv": {},
}


def parameters(function):
    """Each parameter's name, kind and default, in order."""
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def signatures():
    found = {}
    for name in ss.__all__:
        thing = getattr(ss, name)
        if not isinstance(thing, type):
            found[name] = parameters(thing)
        elif not issubclass(thing, Exception):
            found[name] = parameters(thing)
            for member, value in inspect.getmembers(thing):
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = parameters(value) if callable(value) else []
    return found


def flags():
    commands = typer.main.get_command(app).commands
    return {
        f"{name} {flag}": [repr(p.default), p.required, p.multiple, bool(p.is_flag)]
        for name, command in commands.items()
        for p in command.params
        for flag in p.opts
        if flag.startswith("-")
    }


def key_paths(document, path=""):
    if isinstance(document, list):
        return {found for item in document for found in key_paths(item, path)}
    if not isinstance(document, dict) or path in (".seats", ".choices", ".points.result.choices"):
        return {path}
    return {path, *(p for key, item in document.items() for p in key_paths(item, f"{path}.{key}"))}


def json_keys():
    market = ss.read(EXAMPLES / "market.csv")
    answers = {
        **{kind: ss.solve(market, kind) for kind in ("super", "strong", "weak")},
        "largest": ss.solve(market, "weak", largest=True),
        "hospitals": ss.repair(market),
        "both": ss.repair(market, "both"),
        "seats": ss.repair(market, seats="remove"),
        "frontier": ss.frontier(market),
        "verify": ss.verify(market, ss.repair(market)),
        "explain": ss.explain(market),
    }
    return {name: sorted(key_paths(answer.to_dict())) for name, answer in answers.items()}


def lotteries():
    market = ss.generate(24, list_length=4, ties=0.6, capacity=3, seed=1)
    return {
        f"{lottery} {side} {seed}": " ".join(
            map(
                "-".join,
                ss.solve(market, "weak", optimal=side, seed=seed, lottery=lottery).matching,
            )
        )
        for lottery in ("single", "per-hospital")
        for side in ("doctors", "hospitals")
        for seed in (0, 1, 2026, 2**70)
    }


def readings():
    markets = {
        getattr(files, "name", files): ss.read(
            *([INPUTS / name for name in files.split()] if isinstance(files, str) else [files]),
            **options,
        )
        for files, options in SAMPLES.items()
    }
    markets["scores"] = ss.read(
        *(EXAMPLES / f"{side}-scores.csv" for side in ("student", "project")),
        capacities=EXAMPLES / "capacities.csv",
        scores=True,
        doctor_cutoff=0,
    )
    for model in ("uniform", "popularity", "master", "graded"):
        markets[model] = ss.generate(6, model=model, list_length=2, ties=0.4, capacity=2, seed=3)
    return {name: f"{market}: {market.to_dicts()}" for name, market in markets.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = []
    for part in (signatures, flags, json_keys, lotteries, readings):
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part().items())
        parts.append(f'"{part.__name__}": {{\n' + ",\n".join(lines) + "}")
    print("{" + ",\n".join(parts) + "}")
