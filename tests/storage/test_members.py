"""Saved fits with every keyword, and pickles of all else, open with each member as it was."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from saved import members

SAVED = Path(members.__file__).parent
FROZEN = sorted(
    [*SAVED.glob("v*/fits/*.smt"), *SAVED.glob(f"v*/objects-pandas[2-{members.PANDAS}]/*.pickle")]
)


# Corrections: what releases up to 0.3.0 gave wrongly. The tests of tests/results have the right values.
LAST_UNCORRECTED = 3  # The saved format of those releases.
# Standard errors that are now NaN, by the start of the file's name and of the parameter's.
SET_BY_THE_PRIOR = ("sigma2.cycle", "loading")  # The prior's centre comes from the sample itself.
WITHHELD = {
    "gap-lamb": (*SET_BY_THE_PRIOR, "sigma2.trend"),  # A given λ ties it to sigma2.cycle.
    "gap": SET_BY_THE_PRIOR,
    "result-gap": SET_BY_THE_PRIOR,
    "hp-round": SET_BY_THE_PRIOR,
    "hp-ddr": ("sigma2",),  # They left out the error of λ.
    "hp-ml": ("sigma2.trend",),  # Schlicht's ML makes it too low.
}
# In robust fits, small fitted shocks raised the likelihood of the criteria and trimmed the tested residuals.
ROBUST = ("gap-round", "gap-round-appended", "gap-terms", "hp-round")
FLATTERED = ("aic", "bic", "normality")


def corrected(path, reopened):
    """The frozen members, with NaN for the errors that are withheld and without the flattered ones."""
    frozen = members.frozen_members(path)
    if int(path.parts[-3].removeprefix("v")) > LAST_UNCORRECTED:
        return frozen
    if starts := next((starts for name, starts in WITHHELD.items() if path.stem.startswith(name)), None):
        is_withheld = [name.startswith(starts) for name in reopened.model.data.param_names]
        for member in frozen.keys() & {"~bse", "~conf_int"}:
            frozen[member].reshape(len(is_withheld), -1)[is_withheld] = np.nan
    return {name: each for name, each in frozen.items() if not (path.stem in ROBUST and name in FLATTERED)}


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: "/".join(path.parts[-3:]))
@pytest.mark.slow
def test_members_are_those_of_the_release_that_wrote_the_file(path):
    """They are saved once more on the way, so this holds for today's writing too."""
    reopened = pickle.loads(pickle.dumps(members.reopen(path)))
    found = members.members(path.stem, reopened)
    for name, numbers in corrected(path, reopened).items():
        rtol, atol = (1e-3, 1e-4) if name.startswith("~") else (1e-6, 1e-7)
        assert_allclose(found[name], numbers, rtol, atol, err_msg=name)
