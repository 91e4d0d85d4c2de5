"""The public names and signatures. A line of interface.txt may gain an optional argument, but never goes."""

import inspect
from pathlib import Path

import sm_trend as smt


def signature(function):
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(bare)).replace(repr(smt.HPModel), "HPModel")


def members(name, instance):
    """What the package itself defines, and not what statsmodels or tuple hands down."""
    own = [cls for cls in type(instance).__mro__ if cls.__module__.startswith("sm_trend")]
    attributes = {key for cls in own for key in vars(cls)} | set(getattr(instance, "__dict__", ()))
    for key in sorted(key for key in attributes if not key.startswith("_")):
        value = getattr(type(instance), key, None)
        is_method = inspect.isfunction(value) or inspect.ismethod(value)
        assert not is_method or inspect.getdoc(value), f"{name}.{key} has no docstring"
        yield f"{name}.{key}{signature(value) if is_method else ''}"


def interface():
    y = smt.datasets.us_macro()["unemp"][:45]
    for module in (smt, smt.continuous, smt.datasets):
        prefix = module.__name__.removeprefix("sm_trend").lstrip(".")
        for name in module.__all__:
            value, name = getattr(module, name), f"{prefix}.{name}".lstrip(".")
            assert value.__doc__
            is_model = hasattr(value, "from_formula")
            yield name + (signature(value) if is_model or inspect.isfunction(value) else "")
            if is_model:
                yield from members(name, value(y))
    res = smt.HPModel(y).fit()
    yield from members("TrendResults", res)
    yield f"trend_curve(){signature(res.trend_curve())}"
    yield from members("hpfilter()", smt.hpfilter(y))
    yield from members("boosted_hpfilter()", smt.boosted_hpfilter(y))
    yield from members("simulate()", smt.simulate(10, 1, 1))
    yield from members("revisions()", smt.revisions(y, smt.hpfilter))
    yield from members("compare()", smt.compare(y, {"HP": res}))
    yield from members("fit_panel()", smt.fit_panel(y.to_frame()))


def test_the_interface_is_as_released():
    assert list(interface()) == Path(__file__).with_name("interface.txt").read_text().splitlines()


def test_the_manual_lists_every_name():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    assert all(f"sm_trend.{name}" in page for name in smt.__all__ if name != "__version__")
