"""From derivatives by each sample's state to those by a curve's coefficients."""

from surefoot.core.jit import entry, inline
from surefoot.core.layout import Buffer


@entry
def spread(firsts: Buffer, weights: Buffer, hessians: Buffer, half: Buffer, band: Buffer) -> None:
    """Add Hessians (samples, 3 n, 3 n) to a band, whose row holds a column from the diagonal down.

    Args:
        firsts: Each sample's first coefficient.
        weights: (samples, 3, width): of that and the next ones, in the three rows of a state.
        hessians: By the states.
        half: (3 n, width n): working memory.
        band: (coefficients n, width n).
    """
    count, width = hessians.shape[1] // 3, weights.shape[2]
    for sample in range(len(firsts)):
        own, hessian = weights[sample], hessians[sample]
        for row in range(3 * count):
            for j in range(width):
                _blend(hessian[row], own[0, j], own[1, j], own[2, j], half[row, j * count :], count)
        for i in range(width):
            for k in range(count):
                row, target = i * count + k, band[(firsts[sample] + i) * count + k]
                a, b, c = half[k, row:], half[count + k, row:], half[2 * count + k, row:]
                for column in range(len(a)):
                    target[column] += (
                        own[0, i] * a[column] + own[1, i] * b[column] + own[2, i] * c[column]
                    )


@inline
def _blend(thirds: Buffer, a: float, b: float, c: float, out: Buffer, count: int) -> None:
    for k in range(count):
        out[k] = a * thirds[k] + b * thirds[count + k] + c * thirds[2 * count + k]
