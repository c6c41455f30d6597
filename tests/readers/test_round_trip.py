"""A shop reads back as itself, however it was written. For more shops, give --round-trips."""

from datetime import datetime
from random import Random

import numpy as np

from gpu_hgsa import InputError
from gpu_hgsa.model.instance import own_times, single_machine_names
from gpu_hgsa.readers import read
from tests.readers.peoples_files import BEGIN, random_shop, write


def hours(value):
    if isinstance(value, datetime):
        return (value - BEGIN).total_seconds() / 3600
    return np.inf if value is None else value


def check(found, shop):
    facts = shop.facts
    assert list(found.job_names) == shop.jobs
    assert list(single_machine_names(found)) == shop.machines
    assert list(found.parallel or [1] * found.machines) == [*map(len, shop.stages.values())]
    assert np.allclose(own_times(found).T, shop.times.T * facts.get("quantity", 1))
    for option, values in ("due", found.due), ("release", found.release), ("weight", found.weights):
        assert (values is not None) == (option in facts)
        assert values is None or np.allclose(values, [*map(hours, facts[option])])
    for one, before in enumerate(facts.get("family", ())):
        setups = found.setups[found.families[one], found.families]
        assert setups.tolist() == [shop.setups[before, after] for after in facts["family"]]


def test_a_shop_reads_back_as_itself(tmp_path, request):
    count, unsettled = request.config.getoption("--round-trips"), 0
    for seed in range(count):
        random = Random(seed)
        shop = random_shop(random)
        source, options = write(shop, random, tmp_path)
        try:
            found = read(source, **options)
            if any("no other date settles it" in warning for warning in found.warnings):
                unsettled += 1
            else:
                check(found, shop)
        except (InputError, AssertionError) as error:
            unsettled += 1
            assert "no other date settles it" in str(error), f"seed {seed}"  # such as 03/05/2027
    assert unsettled < count / 10
