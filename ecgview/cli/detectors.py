"""`ecgview detectors`"""

from argparse import Namespace

from ecgview.detectors import DEFAULT, NAMES, load_detector


def run(args: Namespace) -> int:
    for detector in map(load_detector, NAMES):
        points = "onset, peak, offset" if detector.gives_boundaries else "peak"
        print(f"{detector.name}{' (default)' if detector.name == DEFAULT else ''}")
        print(f"    {detector.summary}. Finds {', '.join(detector.finds)}: {points}.")
        for p in detector.parameters:
            allowed = " or ".join(f"{choice:g}" for choice in p.choices) or f"{p.low:g} to {p.high:g}"
            print(f"    {f'{p.name}={p.default:g}':22} {p.label} ({f'{allowed} {p.unit}'.strip()})")
    return 0
