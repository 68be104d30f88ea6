"""Trains the beat classifier on all patients, and once without each fold of them. It needs the `train` extra."""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ecgview.analysis.classifier.model import WEIGHTS
from tools.beat_training.examples import examples
from tools.beat_training.judging import fold_weights
from tools.beat_training.network import export, trained
from tools.beat_training.recordings import FOLDS, HOLTER, RESTING, labelled_headers
from tools.common import DATA


def main() -> None:
    parser = ArgumentParser(prog="python -m tools.beat_training", description=__doc__)
    parser.add_argument("work", type=Path, help="keeps detections and examples; empty it after a change to the code")
    parser.add_argument("--steps", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if absent := [name for name in (*HOLTER, *RESTING, "noise") if not labelled_headers(name)]:
        raise SystemExit(f"{DATA} lacks {', '.join(absent)}. resources/beat-model-card.md names the sources")
    columns = examples(arguments.seed, arguments.work)
    outputs = {None: WEIGHTS} | {fold: fold_weights(fold) for fold in range(FOLDS)}
    for left_out, path in tqdm(outputs.items(), "models", disable=None):
        rows = np.flatnonzero(columns["fold"] != left_out)
        path.parent.mkdir(exist_ok=True)
        export(trained(columns, rows, arguments.steps, arguments.seed), columns, path)


if __name__ == "__main__":
    main()
