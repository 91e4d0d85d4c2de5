"""The papers' tables, through the command that prints them."""

import subprocess
import sys

import numpy as np
import pytest

from sm_trend.replication import _bloechl_splines, _command
from sm_trend.replication._report import Figure, Verdict


@pytest.mark.parametrize(
    ("paper", "expected"),
    [
        ("schlicht", ["28 ok, 0 explained, 3 no data, 0 OFF", "not available"]),
        ("bloechl-hp", ["0 OFF", "k is not the minimiser", "Swiss and Danish"]),
        ("bloechl-splines", ["34 ok, 1 explained, 0 no data, 0 OFF", "A misprint"]),
        ("kauermann", ["4 ok, 0 explained, 0 no data, 0 OFF", "Stock and Watson"]),
        ("djehiche", ["2 ok, 1 explained, 2 no data, 0 OFF", "An error in the paper"]),
    ],
)
def test_no_figure_is_off(paper, expected, capsys):
    assert _command.main([paper]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert out.isascii() and all(text in out for text in expected)


def test_an_unexplained_miss_sets_the_exit_status(monkeypatch, capsys):
    monkeypatch.setitem(_bloechl_splines.TABLE_2, (1, "fixed"), ("0.019", "0.321", "4.706"))
    assert _command.main(["bloechl-splines"]) == 1
    assert "1 OFF" in capsys.readouterr().out


def test_printed_digits_set_the_tolerance():
    assert [Figure("", "0.320", ours).verdict for ours in (0.3204, 0.3206)] == [Verdict.OK, Verdict.OFF]
    assert Figure("", "0.320", np.nan, reason="A misprint.").verdict == Verdict.OFF


def test_the_command_lists_the_papers_when_given_another():
    run = subprocess.run(
        [sys.executable, "-m", "sm_trend.replication", "hodrick"], capture_output=True, text=True
    )
    assert run.returncode == 2 and "bloechl-splines" in run.stderr
