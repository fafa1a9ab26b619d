"""The Snakemake configuration: which studies to run, and where."""

from pathlib import Path
from typing import Any

from pydantic import Field

from yearclass.options import Strict
from yearclass.study.document import Document
from yearclass.study.keys import Replicates, Seed


class RunConfig(Strict):
    studies: list[str] = Field(min_length=1, description="Study files, relative to the folder `config/`.")
    out: str = Field("results", description="The results folder, relative to the working folder.")
    seed: Seed | None = Field(None, description="Replaces every study's seed.")
    replicates: Replicates | None = Field(None, description="Replaces the count of every analysis that has any.")
    blocks_per_job: int = Field(40, ge=1, description="Blocks of 250 replicates in each job. Changes no result.")
    partition: str | None = Field(None, description="The SLURM partition, in place of the profile's.")
    account: str | None = Field(None, description="The SLURM account, in place of the profile's.")
    whole_set: bool = Field(
        True, description="Remove the results of studies that were once listed here, and no longer are."
    )
    checked: bool = Field(False, description="Skip the check of the data before the jobs, as the caller has made it.")

    @classmethod
    def parse(cls, content: Any, name: str = "config.yaml") -> "RunConfig":
        return Document(name).validate(cls, content)

    def study_paths(self, pipeline: Path) -> list[Path]:
        return [pipeline / "config" / study for study in self.studies]
