"""Small plants, written as the CSV files of a folder."""

import gpu_hgsa

MONDAY = "2027-03-01 06:00"
ORDERS = "order,product,quantity\nA,door,2\nB,door,3\nC,lid,4\n"
ROUTINGS = "product,step,stage,run\ndoor,10,saw,5\ndoor,20,paint,3\nlid,10,paint,1\nlid,20,saw,2\n"


def write_plant(folder, **tables):
    """Three orders of two products, unless those tables are given too."""
    (folder := folder / "plant").mkdir(exist_ok=True)
    for name, text in ({"Orders": ORDERS, "Routings": ROUTINGS} | tables).items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder


def read_plant(folder, options=None, **tables):
    return gpu_hgsa.read(write_plant(folder, **tables), **options or {})


def steps_of(instance, job):
    """Each step's time on each machine."""
    routes, names = instance.routes, instance.parallel_names
    first, end = routes.firsts[instance.job_names.index(job) :][:2]
    return [
        {names[routes.machines[x]]: routes.times[x] for x in routes.options(step)}
        for step in range(first, end)
    ]
