"""The words that can be found in the hot folder's results, on pages whose text is known.

python -m benchmarks.words WORDSET [FLAGS OF THE DAEMON ...]
"""

import subprocess
import sys
from pathlib import Path

from benchmarks.rig import cost_of, new_office


def words(wordset: Path, flags: list[str]) -> None:
    """Send the set's pages through the hot folder, and let its own scorer judge the results."""
    scorer = [sys.executable, wordset / "score.py"]
    with new_office() as office:
        subprocess.run([*scorer, "make", office.inbox], check=True)
        count = len(list(office.inbox.iterdir()))
        cost = cost_of(lambda: office.launch("--once", *flags).wait())
        subprocess.run([*scorer, "judge", office.outbox], check=True)
    print(f"CPU seconds a page: {cost.cpu / count:.1f}")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        raise SystemExit(__doc__)
    words(Path(sys.argv[1]), sys.argv[2:])
