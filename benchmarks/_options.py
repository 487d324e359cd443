"""What the command line tells each benchmark."""

from dataclasses import dataclass
from pathlib import Path

QUICK_CIRCUITS = 3


@dataclass(frozen=True)
class Options:
    data: Path
    quick: bool
    seconds: float
    peers: list[str]
    peer_seconds: float
    most_gates: int | None

    def suite(self, folder: str) -> list[Path]:
        """The circuit files of a folder, or in quick mode the smallest few."""
        paths = sorted(
            one for one in (self.data / folder).glob("*") if one.suffix in (".qasm", ".json")
        )
        if not paths:
            raise FileNotFoundError(f"{self.data / folder} holds no .qasm or .json files")
        if self.quick:
            return sorted(paths, key=lambda path: path.stat().st_size)[:QUICK_CIRCUITS]
        return paths
