import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import firwin, resample_poly

from ecgview.detectors.signal.resampling import Resampler

RATES = [(360, 250), (360, 200), (500, 250), (128, 250), (257, 500), (2000, 250)]


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize("shape", [(3,), (1001,), (2, 720)])
def test_agrees_with_scipy(rates, shape):
    resampler, signal = Resampler(*rates), np.random.default_rng(0).normal(size=shape)
    up, down = resampler.ratio.as_integer_ratio()
    low_pass = firwin(10 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 5.0))
    expected = resample_poly(signal, up, down, axis=-1, window=low_pass, padtype="edge")
    np.testing.assert_allclose(resampler.apply(signal), expected, rtol=0.005, atol=1e-9)


@pytest.mark.parametrize("rates", RATES)
def test_an_electrode_offset_leaves_no_ripple(rates):
    np.testing.assert_allclose(Resampler(*rates).apply(np.full(900, 300.0)), 300, rtol=1e-12)


def test_the_default_detector_does_not_wait_for_scipy_signal():
    program = (
        "import sys, ecgview.detectors.runner, ecgview.detectors.neural.method; print('scipy.signal' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
