"""Private. The solver of a model that is made of components.

`structure` turns the components into the matrices of a state-space model, `kalman` solves that on the kernel
`kalman_filter`, and `solution` reads the estimates off it.
"""
