"""Progress bars appear where someone watches, and nowhere else."""

import io
import sys
import threading

import pytest

from sm_trend import _progress
from sm_trend._progress import progress_bar


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.fixture
def written(monkeypatch):
    """What a study of two fits writes to a stream, if every step takes `seconds`."""

    def run(stream, show=None, seconds=1.0):
        clock = [0.0]
        monkeypatch.setattr(_progress, "monotonic", lambda: clock[0])
        monkeypatch.setattr(sys, "stderr", stream)

        def fit():
            with progress_bar("Search", None, "trials") as inner:
                for _ in range(5):
                    clock[0] += seconds
                    inner.update()

        with progress_bar("Study", 2, "fits", show) as outer:
            fit()
            outer.update()
            worker = threading.Thread(target=fit)
            worker.start()
            worker.join()
            outer.update()
        return stream.getvalue()

    return run


@pytest.mark.parametrize("stream", [Terminal, Notebook])
def test_long_work_shows_one_bar_and_erases_it(written, stream):
    text = written(stream())
    *drawn, last = text.strip("\r").split("\r")
    assert all(line.startswith("Study") for line in drawn) and "\n" not in text and not last.strip()
    assert "0/2" in drawn[0] and "Search: 2 trials" in drawn[0] and "1/2" in drawn[-1]


def test_a_log_file_gets_a_bar_only_on_request(written):
    assert not written(io.StringIO())
    assert "2/2" in written(io.StringIO(), show=True, seconds=0)


def test_a_refusal_holds_for_the_work_within(written):
    assert not written(Terminal(), show=False)


def test_short_work_does_not_even_import_tqdm(written, monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm", None)
    assert not written(Terminal(), seconds=0.1)


def test_an_interrupted_bar_makes_way_for_the_next(written):
    with pytest.raises(KeyboardInterrupt), progress_bar("First", 1, "fits", False):
        raise KeyboardInterrupt
    assert "Study" in written(Terminal())
