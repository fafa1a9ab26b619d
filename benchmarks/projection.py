"""Compute time of 100,000 projections of 10 years and 14 ages: the halibut study, without files or summaries."""

import time

from yearclass.locations import PIPELINE
from yearclass.methods.analysis import Streams
from yearclass.papers.data import paper_tables
from yearclass.resampling.streams import block_count
from yearclass.study.checking import StudyData
from yearclass.study.loading import Study

DRAWS = 100_000


def main() -> None:
    study = Study(PIPELINE / "config" / "mahe-darby.yaml")
    analysis = StudyData(study, paper_tables(study)).prepare()["projection"]
    fitted, _ = analysis.fit()
    began = time.process_time()
    for number in range(block_count(DRAWS)):
        analysis.block(fitted, Streams(1, "projection", DRAWS), number)
    print(f"{DRAWS:,} projections: {time.process_time() - began:.2f} s")


if __name__ == "__main__":
    main()
