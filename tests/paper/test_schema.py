import json
import tomllib
from pathlib import Path

import jsonschema
import pytest

from symrel.paper.schema import json_schema
from tests.support.documents import UNIT

ROOT = Path(__file__).parents[2]


def test_the_committed_schema_is_fresh():
    committed = json.loads((ROOT / "docs" / "symrel.schema.json").read_text(encoding="utf-8"))
    assert committed == json_schema(), "run: symrel schema > docs/symrel.schema.json"


def test_an_editor_accepts_our_files_and_marks_a_wrong_key():
    jsonschema.Draft202012Validator.check_schema(json_schema())
    validator = jsonschema.Draft202012Validator(json_schema())
    for path in [*(ROOT / "symrel").rglob("*.toml"), *(ROOT / "derivations").rglob("*.toml")]:
        validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))
    with pytest.raises(jsonschema.ValidationError, match="transitons"):
        validator.validate(tomllib.loads(UNIT.replace("transitions", "transitons")))
