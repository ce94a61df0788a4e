"""The search for totals finds subtotals in a large, sparse table."""

import numpy as np
import pytest

import sampipe as sp


@pytest.mark.parametrize("seed", range(3))
def test_a_large_sparse_sam_with_a_subtotal_and_a_total(tmp_path, seed):
    rng, size = np.random.default_rng(seed), 300
    values = np.zeros((size, size))
    for _ in range(5):
        circuit = rng.permutation(size)
        values[circuit, np.roll(circuit, 1)] += rng.integers(1, 100)
    # Each line of the file adds up these accounts.
    adding = np.insert(np.eye(size), 120, np.arange(size) // 40 == 2, axis=0)
    adding = np.vstack([adding, np.ones(size)])
    table = adding @ values @ adding.T
    names = [f"x{k}" for k in range(len(table))]
    cells = [f"{names[i]},{names[j]},{table[i, j]}" for i, j in np.argwhere(table)]
    (tmp_path / "sam.csv").write_text("\n".join(["row,column,value", *cells]))
    sam = sp.read_sam(tmp_path / "sam.csv")
    assert set(names) - set(sam.names) == {"x120", "x301"}
    assert np.array_equal(sam.values, values)
