import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuanneal as ga
from tests.support import SAMPLES

TEXT = """Problem Size: 2
Begin Problem Specification
Process Times:
3
4
Weights:
2
5
Duedates:
10
5
Setup Times:
-1\t0\t1
-1\t1\t2
0\t1\t9
1\t0\t7
End Problem Specification
"""


def load(tmp_path, content, **keywords):
    path = tmp_path / "jobs.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return ga.load(path, **keywords)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.upper(),
        TEXT.replace("\n", "\r\n\r\n"),
        TEXT.replace("\n", " \r"),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        ("Café\n" + TEXT).encode("cp1252"),
        gzip.compress(TEXT.encode(), mtime=0),
    ],
    ids=range(9),
)
def test_a_file_however_it_was_saved(tmp_path, content):
    assert load(tmp_path, content).cost([[1, 0], [0, 1]]).tolist() == [17, 60]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Size: 2", "Size: 1000000000000", "line 1: the problem size must be"),
        ("Size: 2", "Size: 3", "line 6: found 2 process times, but the problem size is 3"),
        ("Size: 2", "Size: 1", "line 5: expected 'Weights:'"),
        ("Problem Size: 2\n", "", "line 2: expected 'Problem Size:'"),
        ("\n4\n", "\nfour\n", "line 5: a process time must be a number, not 'four'"),
        ("\n4\n", "\nnan\n", "line 5: a process time must be a number"),
        ("\n4\n", "\n-4\n", "line 5: a process time must be at least 0"),
        ("\n4\n", f"\n{2**62}\n", "overflow 64-bit"),
        ("\n4\n", f"\n{2**64}\n", "line 5: a process time is too large"),
        ("0\t1\t9", "0\t2\t9", "line 15: the later job must be .* 0 to 1"),
        ("0\t1\t9", "0.5\t1\t9", "line 15: the earlier job must be a whole number"),
        ("0\t1\t9", "0\t1\t-9", "line 15: a setup time must be at least 0"),
        ("0\t1\t9", "0\t1", "line 15: expected two jobs and a setup time"),
        ("0\t1\t9", "1\t0\t9", "line 16: the setup from job 1 to job 0 is given twice"),
        ("0\t1\t9\n", "", "line 16: the setup from job 0 to job 1 is missing"),
        ("End Problem Specification", "End Problem Specification\n7", "line 18: expected nothing"),
    ],
)
def test_a_fault_is_reported_with_its_line(tmp_path, old, new, message):
    with pytest.raises(ga.FormatError, match=f"jobs.txt.*{message}"):
        load(tmp_path, TEXT.replace(old, new))


def test_every_truncation_is_refused(tmp_path):
    for length in range(len(TEXT) - 1):
        with pytest.raises(ga.FormatError, match=r"jobs\.txt"):
            load(tmp_path, TEXT[:length], format="wtsds")


@given(where=st.integers(0, len(TEXT)), junk=st.binary(max_size=5), removed=st.integers(0, 5))
def test_damage_gives_a_problem_or_a_format_error(tmp_path, where, junk, removed):
    try:
        problem = load(tmp_path, TEXT.encode()[:where] + junk + TEXT.encode()[where + removed :])
    except ga.FormatError as error:
        assert "jobs.txt" in str(error)
    else:
        assert np.isfinite(problem.cost([0, 1]))


def test_files_that_are_not_problems(tmp_path):
    with pytest.raises(ga.FormatError, match="empty"):
        load(tmp_path, "\n")
    with pytest.raises(ga.FormatError, match=r"line 1: 'hello' .* any known format"):
        load(tmp_path, "hello")
    with pytest.raises(ga.FormatError, match="directory"):
        ga.load(tmp_path)
    with pytest.raises(FileNotFoundError, match="absent"):
        ga.load(tmp_path / "absent")
    with pytest.raises(ValueError, match="format must be one of wtsds"):
        ga.load(SAMPLES / "jobs20.instance", format="xml")
