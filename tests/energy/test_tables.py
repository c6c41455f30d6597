"""Powers and prices as people write them, and what is refused."""

import pytest

import gpu_hgsa
from tests.energy.shop import QUICK, read_shop

ONE_KW = {"times": "job,oven\na,240\n", "machines": "machine,working kW\noven,1\n"}  # 06:00-10:00


def hourly(heading, row):
    return f"{heading}\n" + "".join(row.format(x, x + 1) + "\n" for x in range(24))


@pytest.mark.filterwarnings("ignore:.*the only machine")
@pytest.mark.parametrize(
    ("tariff", "cost"),
    [
        ("hours,price\n*,1\nMon-Fri 7-9,2\n", 6),
        ("hours,price\nMon-Fri 7-9,2\n*,1\n", 4),  # a later row wins
        ("Hours;Price (€/kWh)\nall;0,5\n22:00-07:00;−1\n", 0.5),
        ("from,to,price\n08:00,22:00,3\n22:00,08:00,1\n", 8),
        ("from,price\n00:00,1\n07:00,3\n22:00,1\n", 10),
        ("days,hours,price\nMon-Sun,,1\nweekdays,9am-9pm,2\n", 5),
        ("date,price\n2027-03-01,2\n2027-03-02,9\n", 8),
        ("hours,price\n*,1\n2027-03-01 06:30 to 2027-03-01 07:00,5\n", 6),
        (hourly("hour,price", "{0},{0}"), 30),
        (hourly("hour,price", "{1},{0}"), 30),  # named for their ends
        (hourly("hour,price", "{0:02}:00,{0}"), 30),
        (hourly("date,hour,price", "2027-03-01,{0},{0}"), 30),
        (hourly("time,price (EUR/MWh)", "2027-03-01 {0:02}:00,{0}000"), 30),
        (hourly("MTU,Day-ahead Price [EUR/MWh]", "2027-03-01 {0:02}:00-{1:02}:00,{0}000"), 30),
    ],
)
def test_a_tariff_in_each_spelling(tariff, cost, tmp_path):
    result = gpu_hgsa.evaluate(read_shop(tmp_path, tariff=tariff, **ONE_KW), [0])
    assert (result.energy_kwh, result.energy_cost) == (4, pytest.approx(cost))


@pytest.mark.parametrize(
    ("machines", "makespan", "kwh"),
    [
        ("machine,working kW,idle kW\n*,60,6\n", 180, 210 + 3),
        ("machine,power (W),standby (W)\n*,60000,6000\n", 180, 210 + 3),
        ("machine,working kW,idle kW,restart kWh\n*,60,6,1\n", 180, 210 + 1),
        ("working kW\n60\n120\n", 180, 150 + 120),
        ("machine,working kW,speed\n*,60,\ncut,60,2\n", 105, 75 + 60),
        ("machine,working kW,count\ncut,60,2\noven,60,\n", 120, 210),
        ("machine,working kW,shifts\ncut,60,Mon-Fri 07:00-15:00\n*,60,\n", 240, 210),
    ],
)
def test_machines_beside_a_table_of_times(machines, makespan, kwh, tmp_path):
    shop = read_shop(tmp_path, times="job,cut,oven\na,90,30\nb,60,30\n", machines=machines)
    result = gpu_hgsa.evaluate(shop, [0, 1])
    assert (result.makespan, result.energy_kwh) == (makespan, kwh)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"tariff": "hours,price\n06:00-22:00,1\n"}, "No row gives a price for Mon .* 22:00"),
        ({"tariff": "hours,price\npeak,1\n"}, "'peak' at line 2, column 1 gives no hours"),
        ({"tariff": "hours,price\n*,\n"}, "line 2, column 2 is empty"),
        ({"tariff": "hour,price\n3,1\n4,2\n"}, "'3' at line 2, column 1 gives no hours"),
        ({"machines": "machine,working kW\ncut,1\n"}, "no row for the machine 'oven'"),
        ({"machines": "machine,working kW\ncutt,1\n*,1\n"}, "Is it 'cut'"),
        ({"machines": "machine,working kW\n*,-3\n"}, "'-3' at line 2, column 2"),
        ({"machines": "machine,working kWh\n*,3\n"}, "wrong unit"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(texts, message, tmp_path):
    with pytest.raises(gpu_hgsa.InputError, match=rf"{next(iter(texts))}\.csv: .*{message}"):
        read_shop(tmp_path, **texts)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("lack", "asked", "message"),
    [
        ({"machines": None}, {"objective": "energy"}, "needs each machine's power"),
        ({"tariff": None}, {}, "needs prices"),
        ({"options": {"begin": None}}, {}, "needs dates"),
        ({}, {"objective": "earliness"}, "needs due dates"),
        ({}, {"deadline": 100}, "No plan can end by .* 07:40.* soonest found ends at .* 10:30"),
        ({}, {"deadline": 0}, "No plan can end by"),
        ({}, {"deadline": "2027-02-01"}, "before the begin"),
        ({}, {"front": True}, "needs two objectives"),
        ({"tariff": "hours,price\n2027-03-01 06:00-09:00,1\n"}, {}, "No row gives a price"),
    ],
)
def test_a_search_that_lacks_something_says_what(lack, asked, message, tmp_path):
    with pytest.raises(gpu_hgsa.InputError, match=message):
        gpu_hgsa.solve(read_shop(tmp_path, **lack), **QUICK | {"objective": "energy-cost"} | asked)


def test_a_plan_that_outlasts_the_tariff_has_no_cost_and_a_warning(tmp_path):
    shop = read_shop(tmp_path, tariff="hours,price\n2027-03-01 06:00-09:00,1\n")
    with pytest.warns(UserWarning, match="cost is not known.* 09:00"):
        result = gpu_hgsa.solve(shop, **QUICK)
    assert result.energy_cost is None and result.energy_kwh > 0


def test_one_blank_power_among_others_gives_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="line 2, column 2 is empty, and counts as 0"):
        read_shop(tmp_path, machines="machine,working kW\ncut,\n*,5\n")
