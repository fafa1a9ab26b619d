"""All papers' ledger rows in one file, and their claims in another."""

from yearclass.pipeline.job import Files, main


def ledger(files: Files) -> None:
    for name in ("reproduction.csv", "claims.csv"):
        parts = [files.made(study, name).read_bytes().partition(b"\n") for study in files.settings["studies"]]
        files.output(name).write_bytes(parts[0][0] + b"\n" + b"".join(rows for _, _, rows in parts))


if __name__ == "__main__":
    main(ledger)
