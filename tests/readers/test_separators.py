"""What parts the cells, when names and dates hold separators too."""

import pytest

from gpu_hgsa import InputError

TIMES = [[14, 8], [11, 9], [4, 12]]
DATED = {"begin": "2027-04-30", "time_unit": "h"}


@pytest.mark.parametrize(
    "row",
    [
        "{job},{saw},{oven},2027-05-0{day} 10:00",
        "{job},{saw},{oven},{day} May 2027 10:00",
        "{job} {saw} {oven} 2027-05-0{day} 10:00",
        "{job} {saw} {oven} {day} May 2027 10:00 AM",
        "{job} {saw} {oven} May {day}, 2027 10:00",
        "{job}\t{saw}\t{oven}\t{day}.5.2027 10:00",
    ],
)
def test_a_date_and_its_hour_are_one_cell(read_text, row):
    header = row[5].join(["job", "saw", "oven", "due date"])
    rows = [row.format(job=n + 1, saw=x, oven=y, day=n + 1) for n, (x, y) in enumerate(TIMES)]
    instance = read_text("\n".join([header, *rows]), strict=True, **DATED)
    assert (instance.times.tolist(), instance.due.tolist()) == (TIMES, [34, 58, 82])


@pytest.mark.parametrize(
    "text",
    [
        "job,saw,oven,note\na,14,8,see 1;2\nb,11,9,see 3;4\nc,4,12,see 5;6\n",
        "job,saw,oven,note\na,14,8,1 2 3 4 5\nb,11,9,2 3 4 5 6\nc,4,12,3 4 5 6 7\n",
        "job\tsaw\toven\tbin\na\t14\t8\t1 2\nb\t11\t9\t2 3\nc\t4\t12\t3 4\n",
        "a: 14, 8\nb: 11, 9\nc: 4, 12\n",
        "Smith, J;14;8\nJones, K;11;9\nLee, M;4;12\n",
        "a 14,0 8,0\nb 11,0 9,0\nc 4,0 12,0\n",
        "job saw (min) oven (min)\na 14 8\nb 11 9\nc 4 12\n",
        "job qty saw oven\na 1 14 8\nb 1 11 9\nc 1 4 12\n",
    ],
)
def test_the_split_that_gives_every_row_the_same_cells_wins(read_text, text):
    assert read_text(text).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("job due saw oven qty\na 90 14 8 2\nb 11 9 2\nc 70 4 12 2\n", "Line 3 has fewer cells"),
        ("job,firm,saw,oven,note\na,A, Inc,14,8,x\nb,B, Ltd,11,9,y\n", "its row may have slipped"),
    ],
)
def test_a_row_that_may_have_slipped_gets_a_warning(read_text, text, warning):
    assert warning in " ".join(read_text(text).warnings)


@pytest.mark.parametrize("row", ["j{0},3,5", "j{0},saw,3\nj{0},oven,5"])
def test_too_many_jobs_are_refused_before_a_later_fault_is_met(read_text, row):
    header = "job,machine,time" if "saw" in row else "job,M1,M2"
    rows = "\n".join(map(row.format, range(41_000)))
    with pytest.raises(InputError, match="more jobs than the limit of 20,000"):
        read_text(f'{header}\n{rows}\n"never closed,1,2\n\n')
