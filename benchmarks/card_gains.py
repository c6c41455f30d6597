"""What a modelled card gains beside one core, against what more time gains on that core."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from benchmarks import trials
from benchmarks.instances import load

_KINDS = "uniform-50x20,uniform-200x40,book-200x10,plant-200x4,job_shop-30x20"


def card_gains(
    kinds: str = _KINDS,
    worth: Annotated[float, Option(help="Of the card, in cores.")] = 40,
    seconds: float = 1,
    instances: Annotated[int, Option(help="Of each kind.")] = 6,
    first: Annotated[int, Option(help="The first one's number. Tuning starts at 100.")] = 0,
    workers: trials.Workers = 2,
    folder: trials.Folder = Path(trials.RESULTS),
) -> None:
    """Print each kind's gain over one core, in percent. This is a model: no GPU runs."""
    rows, log = [], folder / "modelled_card.jsonl"
    for kind in kinds.split(","):
        names = [f"{kind}-{number}" for number in range(first, first + instances)]
        plans = {
            "core": [_trial(name, seconds, seed) for name in names for seed in range(1, 5)],
            "time": [_trial(name, worth * seconds) for name in names],
            "card": [_trial(name, seconds, card=worth) for name in names],
        }
        done = trials.run_all([trial for plan in plans.values() for trial in plan], log, workers)
        outcomes = {trial.key: outcome for trial, outcome in done}
        core, time, card = ([outcomes[trial.key] for trial in plan] for plan in plans.values())
        by_time, by_card = (_gain(core, runs, "value") for runs in (time, card))
        python = np.mean([run["spent"].get("Python", 0) / run["seconds"] for run in card])
        error = np.std(by_time - by_card, ddof=1) / np.sqrt(instances) / by_time.mean()
        share = f"{by_card.mean() / by_time.mean():.0%} ± {error:.0%}"
        bounds = (abs(_gain(core, runs, "lower_bound").mean()) for runs in (time, card))
        rows.append([kind, by_time.mean(), by_card.mean(), share, f"{python:.0%}", *bounds])
    header = ["Kind", f"{worth:g} × the time", "The card", "Share", "Python"]
    trials.print_table([*header, "Bound, by time", "Bound, by the card"], rows)


def _trial(name: str, seconds: float, seed: int = 1, card: float = 0) -> trials.Trial:
    instance = load(name)
    settings = {"objective": "makespan" if instance.due is None else "tardiness"}
    budget = 1000 * seconds / instance.times.size
    return trials.Trial(trials.US, name, budget, seed, settings=settings, card=card)


def _gain(core: list[dict[str, Any]], runs: list[dict[str, Any]], fact: str) -> np.ndarray:
    """By how many percent each of `runs` is below the mean of that instance's runs on one core."""
    usual = np.array([run[fact] for run in core]).reshape(len(runs), -1).mean(axis=1)
    return 100 * (usual - [run[fact] for run in runs]) / np.maximum(usual, 1)


if __name__ == "__main__":
    trials.main(card_gains)
