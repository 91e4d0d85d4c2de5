"""Private. Results, summaries, predictions, plots and storage."""
