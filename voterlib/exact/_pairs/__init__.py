"""The mean time m(x, y) for two walkers to meet: one linear equation for each pair of nodes.

With (L f)(x) = sum_z c(x, z) [f(x) - f(z)], L m + m L^T = 1 off the diagonal, and m = 0 on it.

`system` applies the left side, `preconditioner` inverts it approximately, `solving` iterates and
checks, and `sizes` reads off the answers. `stationary` poses the same equations with a shift and
another right side. Every vector is the lower triangle of a symmetric matrix, diagonal included,
packed by rows.
"""
