"""Private. One model, or one filter, for many series.

`fitting.fit_panel` finds the series (`layouts`) and each one's keywords (`shares`). It has them fitted one by
one (`recipe`) or, for plain HP, many at once (`batch`), perhaps by an executor (`workers`). What comes back
is gathered in `panel_results.PanelResults`.
"""
