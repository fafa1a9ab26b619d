for kind in ("transcribe", "read", "fit", "gather", "render", "display", "compare"):

    rule:
        """All jobs of one kind, as in `snakemake fit`, `--until fit` or `--forcerun fit`."""
        name:
            kind
        input:
            PIPELINE.outputs(kind),
        localrule: True
