"""Progress bars on standard error."""

from typing import Any


def progress_bar(description: str, total: int | None, unit: str, show: bool | None = None) -> Any:
    """A tqdm bar. With `show` left at None, it appears only once the work has taken two seconds."""
    from tqdm import tqdm

    delay = 2.0 if show is None else 0.0
    return tqdm(
        desc=description, total=total, unit=f" {unit}", disable=show is False, delay=delay, mininterval=0.5
    )
