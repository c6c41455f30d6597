"""Which format a text file has."""

from gpu_hgsa.readers.formats.benchmarks import read_benchmark, split_benchmarks
from gpu_hgsa.readers.formats.delimited import split_text
from gpu_hgsa.readers.formats.job_shops import read_job_shop
from gpu_hgsa.readers.formats.json_data import read_json
from gpu_hgsa.readers.formats.json_values import looks_like_json
from gpu_hgsa.readers.formats.models import modelling_language, read_model_data
from gpu_hgsa.readers.formats.naderi import read_naderi
from gpu_hgsa.readers.formats.raw import decode
from gpu_hgsa.readers.layouts.detection import read_grid
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.reading import Reading


def read_text(data: bytes, reading: Reading) -> Findings:
    reading.refuse("sheet", source="a text file")
    text = decode(data, reading)
    if looks_like_json(text):
        return read_json(text, reading)
    if benchmarks := split_benchmarks(text):
        return read_benchmark(benchmarks, reading)
    if language := modelling_language(text):
        return read_model_data(text, language, reading)
    found = read_naderi(text, reading) or read_job_shop(text, reading)
    return found or read_grid(split_text(text, reading), reading)
