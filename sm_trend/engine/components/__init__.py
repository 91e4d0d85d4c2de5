"""Private. The solver of a model of components: a Kalman filter and smoother."""
