"""Forward-mode derivatives of vectors.

Equations are written once, with ordinary arithmetic and the functions below. Given NumPy
arrays they compute values; given `Dual`s they also compute the Jacobian.

A `Dual` keeps its Jacobian as a sum of row-scaled matrices. Elementwise arithmetic only
rescales those rows, so matrices are touched only where elements are mixed or moved.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = Any  # a dense array or a scipy.sparse.csr_array
Vector: TypeAlias = Any  # a Dual, a one-dimensional array or a number

# Below this many entries, or above this share of non-zeros, dense arithmetic is faster.
_SMALL = 40_000
_FULL = 0.15
_FEW_ROWS = 32


def _settled(matrix: Matrix) -> Matrix:
    """A matrix in whichever of the dense and sparse forms is faster."""
    if not sparse.issparse(matrix):
        return matrix
    size = matrix.shape[0] * matrix.shape[1]
    return matrix.toarray() if size <= _SMALL or matrix.nnz > _FULL * size else matrix.tocsr()


def _scaled_rows(matrix: Matrix, scale: Array) -> Matrix:
    if not sparse.issparse(matrix):
        return matrix * scale[:, None]
    if matrix.shape[0] != len(scale):
        matrix = matrix[np.zeros(len(scale), dtype=int)]
    data = matrix.data * np.repeat(scale, np.diff(matrix.indptr))
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


class Dual:
    """A vector and its derivatives. One of length 1 broadcasts, as in NumPy."""

    __array_ufunc__ = None  # so that `array * dual` comes here
    __slots__ = ("_terms", "value")

    def __init__(self, value: Array, terms: dict[int, tuple[Matrix, Any]]) -> None:
        self.value = value
        self._terms = terms

    @classmethod
    def of(cls, value: Array, jacobian: Matrix) -> Dual:
        jacobian = _settled(jacobian)
        return cls(value, {id(jacobian): (jacobian, 1.0)})

    def jacobian(self) -> Matrix:
        """The derivatives, one row for each element."""
        dense: Matrix = None
        thin: Matrix = None
        # An elasticity of 0 leaves terms that count for nothing.
        terms = [term for term in self._terms.values() if np.any(term[1])]
        for matrix, scale in terms or self._terms.values():
            if len(terms) == 1 and np.all(scale == 1) and matrix.shape[0] == len(self):
                return matrix
            part = _scaled_rows(matrix, np.broadcast_to(scale, self.value.shape))
            if sparse.issparse(part):
                thin = part if thin is None else thin + part
            elif dense is None:
                dense = part
            else:
                dense += part
        if dense is None:
            return _settled(thin)
        if thin is not None:
            dense += thin.toarray()
        return dense

    def _chain(self, value: Array, slope: Any, other: Vector = None, by: Any = 1.0) -> Dual:
        """The result `value` of a function with these slopes in `self` and `other`."""
        terms = {key: (matrix, scale * slope) for key, (matrix, scale) in self._terms.items()}
        if isinstance(other, Dual):
            for key, (matrix, scale) in other._terms.items():
                terms[key] = (matrix, scale * by + (terms[key][1] if key in terms else 0.0))
        return Dual(value, terms)

    def __len__(self) -> int:
        return len(self.value)

    def __add__(self, other: Vector) -> Dual:
        return self._chain(self.value + value_of(other), 1.0, other)

    __radd__ = __add__

    def __sub__(self, other: Vector) -> Dual:
        return self._chain(self.value - value_of(other), 1.0, other, -1.0)

    def __rsub__(self, other: Vector) -> Dual:
        return self._chain(other - self.value, -1.0)

    def __neg__(self) -> Dual:
        return self._chain(-self.value, -1.0)

    def __mul__(self, other: Vector) -> Dual:
        factor = value_of(other)
        return self._chain(self.value * factor, factor, other, self.value)

    __rmul__ = __mul__

    def __truediv__(self, other: Vector) -> Dual:
        divisor = value_of(other)
        ratio = self.value / divisor
        return self._chain(ratio, 1 / divisor, other, -ratio / divisor)

    def __rtruediv__(self, other: Vector) -> Dual:
        return self._chain(other / self.value, -other / self.value**2)

    def __pow__(self, power: float | Array) -> Dual:
        return self._chain(self.value**power, power * self.value ** (power - 1))

    def __getitem__(self, index: Any) -> Dual:
        rows = np.atleast_1d(np.arange(len(self))[index])
        if len(rows) == len(self) and (rows == np.arange(len(self))).all():
            return self
        if not len(rows):
            width = next(iter(self._terms.values()))[0].shape[1]
            return Dual.of(self.value[rows], np.zeros((0, width)))
        return Dual.of(self.value[rows], self.jacobian()[rows])


def value_of(x: Vector) -> Any:
    return x.value if isinstance(x, Dual) else x


def log(x: Vector) -> Vector:
    return x._chain(np.log(x.value), 1 / x.value) if isinstance(x, Dual) else np.log(x)


def exp(x: Vector) -> Vector:
    value = np.exp(value_of(x))
    return x._chain(value, value) if isinstance(x, Dual) else value


def dot(matrix: Matrix, x: Vector) -> Vector:
    """A constant matrix times a vector."""
    if not isinstance(x, Dual):
        return matrix @ x
    if sparse.issparse(matrix) or matrix.shape[0] > _FEW_ROWS or len(x) == 1:
        return Dual.of(matrix @ x.value, _settled(matrix) @ x.jacobian())
    # Scaling a few rows of weights is cheaper than scaling each term's whole Jacobian.
    parts = []
    for term, scale in x._terms.values():
        weights = matrix * scale
        parts.append((weights if term.shape[0] != 1 else weights.sum(axis=1, keepdims=True)) @ term)
    return Dual.of(matrix @ x.value, sum(parts))


def total(x: Vector) -> Vector:
    """The sum of the elements, as a vector of length 1."""
    return dot(np.ones((1, len(x))), x) if isinstance(x, Dual) else np.sum(x, keepdims=True)


def sum_by(x: Vector, groups: NDArray[np.intp], size: int) -> Vector:
    """Add element i into element groups[i] of a new vector."""
    value = np.bincount(groups, weights=value_of(x), minlength=size).astype(float, copy=False)
    if not isinstance(x, Dual):
        return value
    count = len(groups)
    if count == size and (groups == np.arange(size)).all():
        return x
    adder = sparse.csc_array((np.ones(count), groups, np.arange(count + 1)), shape=(size, count))
    if 2 * size > count or any(term.shape[0] != count for term, _ in x._terms.values()):
        return Dual.of(value, adder.tocsr() @ x.jacobian())
    parts = []  # as in `dot`, the weights are scaled rather than each term
    for term, scale in x._terms.values():
        adder.data[:] = scale
        parts.append(Dual.of(value, adder.tocsr() @ term))
    return with_slope(value, sum(parts[1:], parts[0]))


def where(condition: NDArray[np.bool_], x: Vector, y: Vector) -> Vector:
    """Elements of x where the condition holds and of y elsewhere. Both must be finite."""
    value = np.where(condition, value_of(x), value_of(y))
    return with_slope(value, x * condition + y * ~condition)


def with_slope(value: Array, like: Vector) -> Vector:
    """`value`, with the derivatives of `like`: for functions whose slope has a closed form."""
    return like._chain(value, 1.0) if isinstance(like, Dual) else value


def stack_jacobians(parts: Sequence[Vector], unknowns: int) -> Array:
    """The dense Jacobian of several vectors, one above the other."""
    out = np.zeros((sum(len(part) for part in parts), unknowns))
    row = 0
    for part in parts:
        if isinstance(part, Dual) and len(part):
            block = part.jacobian()
            out[row : row + len(part)] = block.toarray() if sparse.issparse(block) else block
        row += len(part)
    return out
