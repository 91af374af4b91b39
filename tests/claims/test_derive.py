from tests.support.command import run_symrel


def test_a_value_that_is_zero_only_in_closed_form_has_its_digits(tmp_path):
    path = tmp_path / "ring.toml"
    path.write_text('[models.ring]\ninitial = "0"\ntransitions = ["0 -> 1: 1", "1 -> 2: 2", "2 -> 0: 3"]')
    formula = "probability({0}, 1) + probability({1}, 1) + probability({2}, 1) - 1"
    output = run_symrel("derive", str(path), formula, "--json").stdout
    assert '"value": "0"' in output
    assert '"decimal": "0"' in output
