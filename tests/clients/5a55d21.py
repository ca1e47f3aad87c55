"""A script that was written against release 5a55d21. It uses all of that package."""

import sys
from pathlib import Path

import hyperboloid
import numpy as np

PAIRS = ["xx", "xy", "xz", "yy", "yz", "zz"]


def tensors(*symbols: str) -> list[str]:
    return [f"{symbol}_{ab}" for symbol in symbols for ab in PAIRS]


DEFAULT = ["omega", "phi", "Omega", "s", *tensors("h", "Phi", "E", "L"), "Omega_x", "Omega_y", "Omega_z", "R"]
DEFAULT += [*tensors("A", "B"), "L_x", "L_y", "L_z"]

with hyperboloid.open(Path(sys.argv[1], "format-2.h5")) as ball:
    assert isinstance(ball, hyperboloid.Result) and issubclass(hyperboloid.AccuracyWarning, UserWarning)
    assert ball.fields[:59] == DEFAULT + tensors("gamma", "K")
    assert abs(ball.summary["bondi"]["mass"] - 1) < 1e-7
    on_scri = ball.evaluate([[0, 1, 0]])
    assert list(on_scri) == DEFAULT and abs(on_scri["E_yy"][0] + 2) < 1e-7
    assert ball.evaluate([0, 0, 0], "gamma_xx", False, True)["gamma_xx"] > 0
    assert (
        ball.evaluate(points=[0, 0, 1.001], fields=["Omega"], beyond_scri=True, fill_holes=False)["Omega"] < 0
    )

slab = hyperboloid.Result(f"{sys.argv[1]}/format-2-slab.h5")
np.testing.assert_allclose(slab.evaluate([1, 0, 2], ["Omega"])["Omega"], 0.70860938842859409, rtol=1e-12)
slab.close()
print("as released")
