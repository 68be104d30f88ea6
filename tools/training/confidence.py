"""Fits the confidence to the errors that the shipped net makes on its training patients, clean and in noise.

So small a net errs about as often on them as on others, which is why they will do.
"""

import argparse
import json
from collections.abc import Iterator

import numpy as np
import torch
from numpy.random import Generator
from torch import nn

from ecgview.detectors.neural.confidence import WEIGHTS, evidence
from ecgview.detectors.neural.decoding import FS, decode
from ecgview.detectors.neural.method import DETECTOR, NetInput, prepare, scores_of
from ecgview.detectors.signal.ordinary import ordinary_sizes
from ecgview.detectors.signal.resampling import Resampler
from ecgview.leads import FUSED
from ecgview.waves import QRS, Waves
from tools.benchmark import progress
from tools.common import DATA, open_labelled
from tools.training import noise
from tools.training.judging import judge, reference_of
from tools.training.split import trained_on

_UNITS = 32
_STEPS = 2000
_BATCH = 512
_LEARNING_RATE = 1e-2
_MARGIN_S = 10
_LONGEST_S = 120
_IMPOSTORS = 400

Examples = tuple[np.ndarray, np.ndarray]
"""Features, and whether each wave was wrong."""


def _spoiled(rng: Generator, signal: np.ndarray) -> np.ndarray:
    size = np.diff(np.quantile(signal, [0.002, 0.998], axis=1), axis=0).T
    if len(signal) <= 2 and rng.random() < 0.5:
        return signal + size * noise.electrode_motion(rng, signal.shape)
    return signal + size * noise.disturbance(rng, signal.shape, harsh=len(signal) <= 2)


def _prepared(signal: np.ndarray) -> NetInput:
    return prepare(signal, ordinary_sizes(signal[:, None], FS))


def _of_record(rng: Generator, database: str, name: str) -> Iterator[Examples]:
    record = open_labelled(DATA / database / name)
    reference, resampler = reference_of(database, record), Resampler(record.fs, FS)
    start = max(0, int(reference.waves.first.min() - _MARGIN_S * record.fs))
    stop = int(min(reference.waves.last.max() + _MARGIN_S * record.fs, start + _LONGEST_S * record.fs))
    whole = resampler.apply(np.nan_to_num(record.read(start, min(stop, record.n_samples))).astype(float))
    every = np.arange(len(whole))
    few = [rng.permutation(every)[:count] for count in (1, 2, 2)]
    trials = [(every, False)] if database == "rdb" else [(every, False), (few[0], False)]
    trials += [] if database == "rdb" else [(rows, True) for rows in (every[: rng.integers(2, 13)], *few)]
    for rows, noisy in trials:
        x = _prepared(_spoiled(rng, whole[rows]) if noisy else whole[rows])
        found = decode(scores := scores_of(x), DETECTOR.parameters[0].default)
        if not len(found.row):
            continue
        leads, features = [*(record.leads[row] for row in rows), FUSED], evidence(x.signal, scores, found)
        waves = Waves.of(leads, found.row, found.kind, resampler.to_source(found.points) + start)
        for lead in (leads[0], FUSED) if reference.is_shared else (None,):
            _, judged, wrong = judge(reference, waves, record, lead)
            yield features[judged], wrong


def _of_impostor(rng: Generator) -> Iterator[Examples]:
    """Whatever is found in a signal that is no ECG is wrong."""
    length = 20 * FS
    x = _prepared(noise.impostor(rng, np.arange(0, length, rng.uniform(0.4, 1.2) * FS), length)[None].astype(float))
    found = decode(scores := scores_of(x), DETECTOR.parameters[0].default)
    if (found.kind == QRS).any():
        yield evidence(x.signal, scores, found), np.ones(len(found.row), bool)


def fit(features: np.ndarray, wrong: np.ndarray) -> dict[str, np.ndarray]:
    mean, spread = features.mean(axis=0), features.std(axis=0)
    x, right = torch.tensor((features - mean) / spread), torch.tensor(~wrong).float()
    net = nn.Sequential(nn.Linear(x.shape[1], _UNITS), nn.ReLU(), nn.Linear(_UNITS, 1))
    weights, biases = ([p for p in net.parameters() if p.ndim == ndim] for ndim in (2, 1))
    optimiser = torch.optim.AdamW([{"params": weights, "weight_decay": 1}, {"params": biases, "weight_decay": 0}])
    for step in range(_STEPS):
        for group in optimiser.param_groups:
            group["lr"] = _LEARNING_RATE * (1 - step / _STEPS)
        batch = torch.randint(len(x), (_BATCH,))
        optimiser.zero_grad()
        nn.functional.binary_cross_entropy_with_logits(net(x[batch])[:, 0], right[batch]).backward()
        optimiser.step()
    hidden, hidden_bias, output, output_bias = (p.detach().numpy().astype(float) for p in net.parameters())
    hidden = hidden / spread
    return {
        "hidden": hidden,
        "hidden_bias": hidden_bias - hidden @ mean,
        "output": output[0],
        "output_bias": output_bias,
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.training.confidence", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--all", action="store_true", help="fit to the validation patients too")
    seed = (args := parser.parse_args()).seed
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    rng, names = np.random.default_rng(seed), trained_on(args.all)
    # MIT-BIH's labels have no limits, and all of RDB would outweigh the others.
    chosen = {"ludb": names["ludb"], "qtdb": names["qtdb"], "rdb": names["rdb"][::3]}
    parts = [part for db in chosen for name in progress(chosen[db], db) for part in _of_record(rng, db, name)]
    parts += [part for _ in range(_IMPOSTORS) for part in _of_impostor(rng)]
    layers = fit(*map(np.concatenate, zip(*parts, strict=True)))
    WEIGHTS.write_text(json.dumps({name: layer.round(5).tolist() for name, layer in layers.items()}) + "\n")


if __name__ == "__main__":
    main()
