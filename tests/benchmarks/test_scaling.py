from dataclasses import fields

import pytest

from benchmarks.oversized import OVERSIZED
from benchmarks.scaling import GROWING, reading_cost, refusal_of
from symrel.limits import Limits


def test_every_limit_is_tried():
    assert {case.limit for case in OVERSIZED} == {field.name for field in fields(Limits)}


@pytest.mark.parametrize("files", [files for _, _, files in GROWING], ids=[name for name, _, _ in GROWING])
def test_the_files_that_grow_can_be_read(files):
    assert reading_cost(files(3))[1] > 0


def test_a_refusal_is_measured():
    refusal = refusal_of(next(case for case in OVERSIZED if case.limit == "exponent"), "export")
    assert refusal.status == 2
    assert "--limit exponent=N" in refusal.output
    assert refusal.megabytes > 10
