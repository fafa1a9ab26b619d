"""One block of replicates. It is called for each block of the job that is not current."""

import io

import numpy as np

from yearclass.methods.analysis import Analysis, Streams
from yearclass.methods.fitted import Fitted
from yearclass.pipeline.analyses import earlier_name, load_block, load_fit, prepare
from yearclass.pipeline.job import Files, main
from yearclass.resampling.streams import block_file

# A job's blocks all belong to one analysis, which is set up once.
_prepared: list[tuple[Analysis, Fitted]] = []


def resample(files: Files) -> None:
    given, name = files.settings, files.settings["analysis"]
    if not _prepared:
        _prepared.append((prepare(files), load_fit(files, name)))
    analysis, fitted = _prepared[0]
    if fitted.withheld:
        return
    earlier = {
        key: lambda _, key=key: load_block(files, earlier_name(files, key), given["follows"][key])
        for key in given["follows"]
    }
    # Through memory, as NumPy's own writing does not say that the disk is full.
    np.save(buffer := io.BytesIO(), analysis.block(fitted, Streams(given["seed"], name, 0, earlier), given["block"]))
    files.output(name, block_file(given["block"])).write_bytes(buffer.getbuffer())


if __name__ == "__main__":
    main(resample)
