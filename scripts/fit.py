"""The point estimate of one analysis, with its diagnostics."""

import shutil
import sys

from yearclass.pipeline.analyses import checked_fit, write_fit
from yearclass.pipeline.job import Files, main


def fit(files: Files) -> None:
    if made := checked_fit(files):
        shutil.copytree(made, files.staging, dirs_exist_ok=True)
        print("The fit is taken from the check of the study.", file=sys.stderr)
    else:
        write_fit(files)


if __name__ == "__main__":
    main(fit)
