"""How far a run has come, from the notes that its jobs leave."""

from dataclasses import dataclass, field

from yearclass.audit.folder import Folder

SHOWN = 2


@dataclass
class Progress:
    """Counted in jobs, and within a job of replicates in its blocks."""

    done: int = 0
    total: int = 0
    doing: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, folder: Folder) -> "Progress":
        progress, blocks = cls(), dict[str, list[int]]()
        started = {path.stem for path in (folder.state / "run" / "progress").glob("*.json")}
        for name, (doing, total) in (folder.load("run/work") or {}).items():
            done = (folder.load(f"run/progress/{name}") or 0) if name in started else 0
            progress.done, progress.total = progress.done + done, progress.total + total
            if name.startswith("resample_"):
                blocks[doing] = [sum(pair) for pair in zip(blocks.get(doing, (0, 0)), (done, total), strict=True)]
            if name in started and done < total and doing not in progress.doing:
                progress.doing.append(doing)
        progress.doing = [
            f"{doing} ({blocks[doing][0] / blocks[doing][1]:.0%})" if doing in blocks else doing
            for doing in progress.doing
        ]
        return progress

    def __str__(self) -> str:
        idle = "waiting for the next job" if self.total else "starting"
        return "; ".join(self.doing[:SHOWN]) + "; ..." * (len(self.doing) > SHOWN) or idle
