"""The command line, with a log of what its progress bar would show: `watched LOG ARGUMENT...`."""

import json
import sys
import time
from unittest.mock import patch

from boolcount import cli
from boolcount.work.progress import Display, Stage


def main() -> None:
    with open(sys.argv.pop(1), "w", buffering=1, encoding="utf-8") as log:

        def show(_: Display, stage: Stage, waited: float = 0.0) -> None:
            if stage.total and stage.done < stage.total:
                job = f"{id(stage)} {stage.label} {stage.total}"
                look = job, time.monotonic(), stage.completed / stage.total, stage.shown_seconds()
                print(json.dumps(look), file=log)

        with patch.object(Display, "show", show):
            cli.main()


if __name__ == "__main__":
    main()
