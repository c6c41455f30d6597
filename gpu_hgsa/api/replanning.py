"""What the functions and the commands share of a replan."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from gpu_hgsa.api.arguments import checked_path
from gpu_hgsa.api.summary import summarise
from gpu_hgsa.errors import InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.wording import flag_of
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import Outcome, search
from gpu_hgsa.writers.schedules.operations import operations
from gpu_hgsa.writers.schedules.text_files import records

if TYPE_CHECKING:
    from gpu_hgsa.model.replanning.replan import Replan
    from gpu_hgsa.readers.replanning.written import WrittenPlan


@dataclass(frozen=True)
class Replanning:
    """The arguments. Most searches give none, and never load what a replan needs."""

    plan: "WrittenPlan | None"
    now: Any
    freeze: Any
    stability: Any

    @classmethod
    def of(cls, previous: Any, now: Any, freeze: Any = None, stability: Any = None) -> "Replanning":
        return cls(None if previous is None else _opened(previous), now, freeze, stability)

    @property
    def usual_options(self) -> dict[str, Any]:
        """For `read`, where neither the options nor the input say."""
        if not (self.plan and self.plan.has_dates):
            return {}
        return {"usual_begin": self.plan.begin, "usual_unit": self.plan.unit}

    def replan(
        self, instance: Instance, settings: Settings, **others: Any
    ) -> tuple["Replan | None", list[str]]:
        """None for a plan from scratch. Also warnings. `others` are options that need that."""
        if all(x is None for x in vars(self).values()) and not instance.plant.progress:
            return None, []
        from gpu_hgsa.model.replanning.replan import Replan
        from gpu_hgsa.readers.replanning.terms import read_terms

        terms, warnings = read_terms(instance, settings.shop, *vars(self).values())
        others |= {x: getattr(settings, x) for x in ("crossover_rate", "mutation_rate")}
        given = [flag_of(name) for name, value in others.items() if value is not None]
        for flag in given + ["--preset paper"] * (settings.preset == "paper"):
            raise InputError(
                f"{flag} can't be combined with --previous, --now or Progress. Leave it out."
            )
        return Replan(instance, settings.shop, ranked(settings.objective), terms), warnings

    def evaluated(
        self, instance: Instance, settings: Settings, order: Any
    ) -> tuple[Answer, list[str]]:
        from gpu_hgsa.runtime.replanning import evaluated_again

        replan, warnings = self.replan(instance, settings, order=order)
        if replan is None or self.plan is None:
            raise InputError("--now needs the plan to time. Give it with --previous.")
        return evaluated_again(replan, settings), warnings


def searcher(
    instance: Instance, starts: list[Solution], replan: "Replan | None"
) -> Callable[..., Outcome]:
    """It takes the settings, and the other arguments of `search`."""
    if replan is None:
        return partial(search, instance, starts=starts)
    from gpu_hgsa.runtime.replanning import search_again

    return partial(search_again, replan)


def _opened(previous: Any) -> "WrittenPlan":
    from gpu_hgsa.readers.replanning.files import open_plan, plan_in_result

    if not isinstance(previous, Answer):
        return open_plan(checked_path("previous", previous))
    result = summarise(previous, {}, compares=False)
    result["operations"] = records(operations(previous.schedule))
    return plan_in_result("The previous result", result)
