from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--round-trips", type=int, default=150, help="shops to write and read back")
    parser.addoption("--all-gpus", action="store_true", help="compile for every GPU at every size")
    parser.addoption("--sanitize", action="store_true", help="run the emulator under sanitizers")
    parser.addoption("--browser", action="store_true", help="fail if Chromium can't be driven")
