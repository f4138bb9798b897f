"""The digest by which a saved verdict, or a worker, is known to be of this release."""

import sys

import pytest

from boolcount.work import worker

from ..support import ROOT, altered_copy, run

SCRIPT = "from boolcount.work.worker import release; print(release())"


@pytest.mark.long
@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("models/properties/library.def", "wt(x) == 2", "wt(x) == 3"),
        ("models/language/grammar.lark", 'PLUS: "+"', 'PLUS: "plus"'),
        ("runs/published.json", "7581", "7580"),
    ],
)
def test_it_changes_with_files_that_are_no_python(tmp_path, file, old, new):
    done = run("-c", SCRIPT, command=[sys.executable], **altered_copy(tmp_path, file, old, new))
    assert done.returncode == 0 and done.stdout.strip() != worker.release()


def test_it_covers_every_kind_of_file_in_the_package():
    files = (path for path in (ROOT / "boolcount").rglob("[!.]*.*") if path.stat().st_size)
    kinds = {path.suffix for path in files if "__pycache__" not in path.parts}
    assert kinds == set(worker.SOURCE_SUFFIXES)
