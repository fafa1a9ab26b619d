"""Write the JSON schemas and docs/keys.md, under the folder given or else the checkout."""

import sys
from pathlib import Path

from yearclass import tidy
from yearclass.locations import PIPELINE
from yearclass.pipeline.config import RunConfig
from yearclass.study.schema import key_reference, study_schema


def main(root: Path) -> None:
    schemas, docs = root / "workflow" / "schemas", root / "docs"
    for folder in (schemas, docs):
        folder.mkdir(parents=True, exist_ok=True)
    tidy.write_json(schemas / "study.schema.json", study_schema())
    tidy.write_json(schemas / "config.schema.json", RunConfig.model_json_schema())
    (docs / "keys.md").write_bytes(key_reference().encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else PIPELINE)
