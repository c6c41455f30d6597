"""What a service needs: no files of its own, and errors that it can point at."""

import gzip
import io
import json
import pickle
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import gpu_hgsa
from benchmarks.tables import ours
from benchmarks.tables.made_up import BEGIN, date_at
from benchmarks.tables.powered import powered_shop
from tests.energy.shop import DATES, MACHINES, TARIFF, TIMES, read_shop
from tests.shops import job_shop, order_book

BRIEF = {"generations": 2, "population": 2}
ROWS = [[60, 120, 30], [30, 60, 60], [90, 30, 30]]
STORED = sorted((Path(__file__).parents[1] / "stored").glob("*.json"))


def workbook(**sheets):
    (book := openpyxl.Workbook()).remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        TIMES.encode(),
        memoryview(gzip.compress(TIMES.encode("utf-16"))),
        io.StringIO(TIMES),
        io.BytesIO(workbook(Times=[["cut", "oven", "pack"], *ROWS])),
        {"jobs": [{"cut": x, "oven": y, "pack": z} for x, y, z in np.array(ROWS)]},
    ],
    ids=type,
)
def test_read_takes_what_is_in_memory(source):
    shop = gpu_hgsa.read(source, machines=MACHINES.encode(), tariff=io.StringIO(TARIFF), **DATES)
    assert shop.times.tolist() == ROWS and gpu_hgsa.evaluate(shop, [1, 2, 0]).energy_kwh == 276


def test_a_plant_as_records_or_as_json_is_the_plant_of_its_files():
    plant = powered_shop(3, 8)
    wanted = gpu_hgsa.solve(ours.read(plant), **BRIEF).to_dict()["operations"]
    for source in plant.tables(), json.dumps(plant.tables()).encode():
        result = gpu_hgsa.solve(gpu_hgsa.read(source, begin=BEGIN), **BRIEF)
        assert result.to_dict()["operations"] == wanted


def test_a_date_in_a_record_is_due_at_its_end():
    jobs = [{"job": x, "cut": 5, "weld": 6, "due": date(2027, 3, 2)} for x in "ab"]
    assert gpu_hgsa.read({"jobs": jobs}, **DATES).due.tolist() == [42 * 60] * 2


BAD_PLANT = {
    "Orders": [["order", "product"], ["A", "door"]],
    "Routings": [["product", "step", "stage", "run"], ["door", 1, "saw", "cell A9's"]],
}


@pytest.mark.parametrize(
    ("name", "content", "place"),
    [
        ("a: b.csv", b"job,cut,mill\nline 9,1,2\nb,3,-4\n", (None, 3, 3)),
        ("plant.xlsx", workbook(**BAD_PLANT), ("Routings", 2, 4)),
        (
            "times.xlsx",
            workbook(**{"It's 1": [["a", "b"], [1, 2], [3, -1], [5, 6]]}),
            ("It's 1", 3, 2),
        ),
        ("cut.json", b'{"times":\n [[1, 2], [3', (None, 2, 13)),
        ("empty.csv", b"", (None, None, None)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_carries_its_place(name, content, place, tmp_path):
    (path := tmp_path / name).write_bytes(content)
    for source, file in (path, str(path)), (content, None):
        with pytest.raises(gpu_hgsa.InputError) as caught:
            gpu_hgsa.read(source)
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.file, error.sheet, error.row, error.column) == (file, *place), error


def test_an_error_in_another_table_or_an_argument_carries_its_own(tmp_path):
    with pytest.raises(gpu_hgsa.InputError) as caught:
        read_shop(tmp_path, tariff="hours,price\n*,1\npeak,2\n")
    assert (Path(caught.value.file).name, caught.value.row) == ("tariff.csv", 3)
    with pytest.raises(gpu_hgsa.InputError) as caught:
        gpu_hgsa.makespans(ROWS, [[0, 1, 2], [0, 0, 1]])
    assert (caught.value.file, caught.value.row) == (None, None)


def replanned():
    shop = ours.read(powered_shop(1, 8))
    return shop, gpu_hgsa.solve(
        shop, previous=gpu_hgsa.solve(shop, **BRIEF), now=date_at(200), **BRIEF
    )


def solved(shop, **options):
    return shop, gpu_hgsa.solve(shop, **BRIEF, **options)


@pytest.mark.parametrize(
    "make",
    [
        lambda: solved(order_book(9, 3, "weights"), objective="tardiness"),
        lambda: solved(order_book(9, 3, "setups", "parallel"), objective="late-jobs,setups"),
        lambda: solved(ours.read(powered_shop(1, 8)), objective="energy-cost"),
        replanned,
    ],
)
def test_a_result_comes_back_from_its_file_and_its_dict(make, tmp_path):
    shop, result = make()
    result.save(path := tmp_path / "plan.json")
    assert json.loads(path.read_text()) == result.to_dict()
    for back in gpu_hgsa.load(path), gpu_hgsa.load(result.to_dict(), shop):
        assert isinstance(back, gpu_hgsa.Result) and back.to_dict() == result.to_dict()
        for name in "order", "values", "optimal", "history", "late_jobs", "changes", "energy_kwh":
            assert getattr(back, name) == getattr(result, name)
        assert back.to_pandas()["end"].tolist() == result.to_pandas()["end"].tolist()
        back.save(file := io.BytesIO(), format="json")
        assert gpu_hgsa.load(file.getvalue()).to_dict() == result.to_dict()
        assert gpu_hgsa.solve(shop, previous=back, freeze="all", **BRIEF).changes == 0
    back.save(file := io.BytesIO(), format="xlsx")
    assert "Schedule" in openpyxl.load_workbook(file)


def test_charts_of_a_loaded_result_need_its_own_input_unless_that_is_plain():
    plain = gpu_hgsa.solve("ta001", **BRIEF)
    assert gpu_hgsa.load(plain.to_dict()).to_html() == plain.to_html()
    saved = gpu_hgsa.solve(order_book(9, 3, "setups"), **BRIEF).to_dict()
    with pytest.raises(gpu_hgsa.InputError, match=r"load\(path, instance\)"):
        gpu_hgsa.load(saved).to_html()
    with pytest.raises(gpu_hgsa.InputError, match="other times in this input"):
        gpu_hgsa.load(saved, order_book(9, 3))


def test_a_date_retyped_in_a_saved_result_is_not_guessed(tmp_path):
    facts = gpu_hgsa.solve(read_shop(tmp_path), **BRIEF).to_dict()
    facts["operations"][0]["start"] = "01/03/2027 06:00"
    with pytest.raises(gpu_hgsa.InputError, match='A date in "operations" is not like'):
        gpu_hgsa.load(facts).to_pandas()


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_results_of_earlier_releases_load_whole(path):
    facts, result = json.loads(path.read_text()), gpu_hgsa.load(path)
    assert result.to_dict() == facts and result.order_names == facts["order"]
    assert str(result.value) in repr(result)


@pytest.mark.parametrize(
    ("make", "objectives"),
    [
        (lambda _: order_book(8, 3, "setups", "weights"), "flowtime,tardiness,late-jobs,setups"),
        (lambda _: order_book(8, 3, "parallel"), "tardiness,makespan,earliness"),
        (lambda _: order_book(8, 3, "weights"), "earliness,tardiness"),
        (lambda _: gpu_hgsa.Instance([[1, 9], [9, 1]], due=[12, 12]), "tardiness,late-jobs"),
        (lambda _: gpu_hgsa.Instance([[np.pi, 1], [2, np.e]], due=[-1, 3]), "tardiness,flowtime"),
        (lambda _: job_shop(5, 3), "flowtime,makespan"),
        (read_shop, "energy,energy-cost"),
    ],
)
def test_scores_are_the_values_of_each_orders_schedule(make, objectives, tmp_path):
    shop, random = make(tmp_path), np.random.default_rng(0)
    orders, names = [random.permutation(shop.jobs) for _ in range(6)], objectives.split(",")
    schedules = [gpu_hgsa.evaluate(shop, order).schedule for order in orders]
    wanted = np.array([[x.value(name) for name in names] for x in schedules])
    assert gpu_hgsa.scores(shop, orders, objective=objectives) == pytest.approx(wanted, rel=1e-11)
    assert gpu_hgsa.scores(shop, orders, objective=names[0]).shape == (6,)
    with pytest.raises(gpu_hgsa.InputError, match="Row 0 of the population is no order"):
        gpu_hgsa.scores(shop, [[0] * shop.jobs], objective=names[0])


def test_a_bare_order_where_jobs_overtake_gives_a_warning_and_none_is_shown():
    with pytest.warns(UserWarning, match="an order alone is no plan"):
        result = gpu_hgsa.evaluate(job_shop(5, 3), range(5))
    assert "order:" not in repr(result) and len(result.warnings) == 1
    assert not gpu_hgsa.evaluate(job_shop(5, 3), result).warnings
