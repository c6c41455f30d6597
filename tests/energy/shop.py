"""Three jobs through an oven, with a tariff whose dear hours they can avoid."""

import gpu_hgsa

TIMES = "job,cut,oven,pack\na,60,120,30\nb,30,60,60\nc,90,30,30\n"
MACHINES = "machine,working kW,idle kW\ncut,10,2\noven,60,30\npack,2,1\n"
TARIFF = "hours,price\n*,0.2\n08:00-10:00,0.5\n"
DATES = {"begin": "2027-03-01 06:00", "time_unit": "min"}
QUICK = {"generations": 8, "population": 4, "threads": 1}


def write_shop(folder, times=TIMES, machines=MACHINES, tariff=TARIFF):
    """The source, and the options that name the other files."""
    paths = {}
    for name, text in {"times": times, "machines": machines, "tariff": tariff}.items():
        if text:
            paths[name] = folder / f"{name}.csv"
            paths[name].write_text(text, "utf-8")
    return paths.pop("times"), paths


def read_shop(folder, options=None, **texts):
    source, paths = write_shop(folder, **texts)
    return gpu_hgsa.read(source, **paths, **DATES | (options or {}))


def arguments(folder, **texts):
    source, paths = write_shop(folder, **texts)
    flags = (f"--{name.replace('_', '-')}={value}" for name, value in (paths | DATES).items())
    return [source, *flags]
