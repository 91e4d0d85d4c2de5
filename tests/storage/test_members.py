"""Saved fits with every keyword, and pickles of all else, open with each member as it was."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from saved import members

SAVED = Path(members.__file__).parent
FROZEN = sorted(
    [*SAVED.glob("v*/fits/*.smt"), *SAVED.glob(f"v*/objects-pandas[2-{members.PANDAS}]/*.pickle")]
)


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: "/".join(path.parts[-3:]))
@pytest.mark.slow
def test_members_are_those_of_the_release_that_wrote_the_file(path):
    """They are saved once more on the way, so this holds for today's writing too."""
    found = members.members(path.stem, pickle.loads(pickle.dumps(members.reopen(path))))
    for name, numbers in members.frozen_members(path).items():
        rtol, atol = (1e-3, 1e-4) if name.startswith("~") else (1e-6, 1e-7)
        assert_allclose(found[name], numbers, rtol, atol, err_msg=name)
