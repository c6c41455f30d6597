from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--round-trips", type=int, default=150, help="shops to write and read back")
    parser.addoption("--all-gpus", action="store_true", help="compile for every GPU at every size")
    parser.addoption("--sanitize", action="store_true", help="run the emulator under sanitizers")
    parser.addoption("--browser", action="store_true", help="fail if Chromium can't be driven")
    parser.addoption("--every-case", action="store_true", help="leave none out of `sampled` tests")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--every-case"):
        return
    cases, kept, left_out = {}, [], []
    for item in items:
        number = 0
        if item.get_closest_marker("sampled"):
            own = cases.setdefault(item.function, {})
            number = own.setdefault(item.callspec.id.split("-")[0], len(own))
        (left_out if number % 3 else kept).append(item)
    items[:] = kept
    config.hook.pytest_deselected(items=left_out)
