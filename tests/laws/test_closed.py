from fractions import Fraction

import pytest

import symrel


@pytest.mark.parametrize("shape", ["1/2", "3/2"])
def test_a_gamma_transform_is_summed_over_complex_roots(tmp_path, shape):
    path = tmp_path / "law.toml"
    path.write_text('distributions = { B = { mean = "b" } }', encoding="utf-8")
    value = symrel.load(path).derive("rootsum(lst(B, r), r, r^2 + 1)", at={"B": f"gamma({shape}, 1)"})
    assert complex(value.doit()) == pytest.approx(2 * ((1 + 1j) ** -float(Fraction(shape))).real)
