"""`ecgview info`"""

import json
from argparse import Namespace

import numpy as np

from ecgview.cli.arguments import overrides
from ecgview.cli.batch import open_input
from ecgview.formats.assemble import QuestionError
from ecgview.formats.cart import UNITS
from ecgview.record import Record
from ecgview.review.storage.signal_settings import open_as_reviewed

_BLOCK_SAMPLES = 1 << 18


def _open(args: Namespace) -> Record:
    """As the file has it. Only where that leaves a question does its review answer."""
    try:
        return open_input(args.file, args)
    except QuestionError:
        return open_as_reviewed(args.file, overrides(args))[0]


def run(args: Namespace) -> int:
    record = _open(args)
    low = high = np.full(len(record.leads), np.nan)
    for start in range(0, record.n_samples, _BLOCK_SAMPLES):
        block = record.read(start, min(start + _BLOCK_SAMPLES, record.n_samples))
        low, high = np.fmin(low, np.fmin.reduce(block, axis=1)), np.fmax(high, np.fmax.reduce(block, axis=1))
    leads = [
        {"name": name, "min_mv": _number(least), "max_mv": _number(most)}
        | {"calibrated": name not in record.uncalibrated, "derived": name in record.derived}
        for name, least, most in zip(record.leads, low, high, strict=True)
    ]
    if args.json:
        facts = {"format": record.format, "fs": record.fs, "n_samples": record.n_samples}
        print(json.dumps({**facts, "leads": leads, "warnings": record.warnings, "cart": dict(record.cart)}))
        return 0
    print(f"{record.name}: {record.format}, {record.fs:g} Hz, {record.n_samples} samples ({record.duration_s:.1f} s)")
    for name, least, most in zip(record.leads, low, high, strict=True):
        unit = "uncalibrated" if name in record.uncalibrated else "mV"
        unit += ", derived from I and II" if name in record.derived else ""
        print(f"  {name:8} " + ("no valid samples" if np.isnan(least) else f"{least:8.3f} to {most:.3f} {unit}"))
    if record.cart:
        print("measured by the cart:")
    for name, value in record.cart.items():
        print(f"  {name:10} {value:6g} {UNITS[name].replace('°', 'degrees')}")
    for warning in record.warnings:
        print(f"warning: {warning}")
    return 0


def _number(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 6)
