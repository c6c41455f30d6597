"""What the functions and the commands ask beyond the settings: a replan, a deadline, a front."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from gpu_hgsa.api.arguments import checked_path
from gpu_hgsa.api.summary import summarise, unpriced
from gpu_hgsa.errors import InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.conversion import refuse_lacking_data
from gpu_hgsa.model.deadline import Deadline, deadline_for
from gpu_hgsa.model.instance import Instance, can_overtake
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.revision import Instant
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.wording import flag_of
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.runtime.phases import search_for
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import Outcome
from gpu_hgsa.writers.schedules.operations import operations
from gpu_hgsa.writers.schedules.text_files import records

if TYPE_CHECKING:
    from gpu_hgsa.model.replanning.replan import Replan
    from gpu_hgsa.readers.replanning.written import WrittenPlan

_ReadOrder = Callable[[], Solution]  # not called where a replan refuses it
_BARE_ORDER = (
    "Jobs can overtake here, so an order alone is no plan: machines were given their work by its "
    "priorities. To time a plan itself, give its .json file."
)


@dataclass(frozen=True)
class Request:
    """The arguments. Most searches give none, and never load what those need."""

    plan: "WrittenPlan | None" = None
    now: Any = None
    freeze: Any = None
    stability: Any = None
    deadline: Any = None
    wants_front: bool = False

    @classmethod
    def of(cls, previous: Any, **others: Any) -> "Request":
        return cls(None if previous is None else _opened(previous), **others)

    @property
    def usual_options(self) -> dict[str, Any]:
        """For `read`, where neither the options nor the input say."""
        if not (self.plan and self.plan.has_dates):
            return {}
        return {"usual_begin": self.plan.begin, "usual_unit": self.plan.unit}

    def searcher(
        self, instance: Instance, settings: Settings, read_start: _ReadOrder | None = None
    ) -> tuple[Callable[..., Outcome], list[str], list[str]]:
        """It takes the other arguments of `search`. Also warnings, and those of its result."""
        objectives = ranked(settings.objective)
        if self.wants_front and len(objectives) != 2:
            raise InputError("--front needs two objectives, as in --objective makespan,energy.")
        latest, warnings = self._latest(instance, settings)
        if not (self._is_replan or instance.plant.progress):
            starts = [read_start()] if read_start else []
            deadline = deadline_for(instance, settings.shop, objectives, latest)
            return (
                partial(search_for, instance, settings, deadline, self.wants_front, starts=starts),
                warnings,
                [],
            )
        from gpu_hgsa.runtime.replanning import search_again

        replan, deadline = self._replan(instance, settings, latest, warnings, start=read_start)
        return (
            partial(search_again, replan, settings, deadline, self.wants_front),
            warnings,
            replan.warnings,
        )

    def evaluated(
        self, instance: Instance, settings: Settings, read_order: _ReadOrder | None = None
    ) -> tuple[Answer, list[str], list[str]]:
        """Also the warnings that --strict refuses, and the others."""
        (latest, warnings), notes = self._latest(instance, settings), []
        if self._is_replan:
            from gpu_hgsa.runtime.replanning import evaluated_again

            replan, deadline = self._replan(instance, settings, latest, warnings, order=read_order)
            if self.plan is None:
                raise InputError("--now needs the plan to time. Give it with --previous.")
            answer = evaluated_again(replan, settings, deadline)
        elif read_order is None:
            raise InputError("There is nothing to evaluate. Give --order, or a plan as --previous.")
        else:
            from gpu_hgsa.runtime.evaluation import evaluated

            answer = evaluated(instance, solution := read_order(), settings, latest)
            if solution.plan is None and can_overtake(instance):
                notes = [_BARE_ORDER]
        doubts = [*warnings, *answer.warnings, *unpriced(answer.schedule)]
        return replace(answer, warnings=(*answer.warnings, *notes)), doubts, notes

    @property
    def _is_replan(self) -> bool:
        return any(x is not None for x in (self.plan, self.now, self.freeze, self.stability))

    def _latest(self, instance: Instance, settings: Settings) -> tuple[Instant | None, list[str]]:
        refuse_lacking_data(instance, ranked(settings.objective))
        if self.deadline is None:
            return None, []
        from gpu_hgsa.readers.moments import read_deadline

        reading = Reading()
        return read_deadline(self.deadline, instance, reading), reading.warnings

    def _replan(
        self,
        instance: Instance,
        settings: Settings,
        latest: Instant | None,
        warnings: list[str],
        **others: Any,
    ) -> tuple["Replan", Deadline | None]:
        """It adds to the `warnings`. `others` are options that need a plan from scratch."""
        from gpu_hgsa.model.replanning.replan import Replan
        from gpu_hgsa.readers.replanning.terms import read_terms

        shop, objectives = settings.shop, ranked(settings.objective)
        terms, own = read_terms(instance, shop, self.plan, self.now, self.freeze, self.stability)
        warnings += own
        others |= {x: getattr(settings, x) for x in ("crossover_rate", "mutation_rate")}
        given = [flag_of(name) for name, value in others.items() if value is not None]
        for flag in given + ["--preset paper"] * (settings.preset == "paper"):
            raise InputError(
                f"{flag} can't be combined with --previous, --now or Progress. Leave it out."
            )
        replan = Replan(instance, shop, objectives, replace(terms, deadline=latest))
        return replan, replan.deadline


def _opened(previous: Any) -> "WrittenPlan":
    from gpu_hgsa.readers.replanning.files import open_plan, plan_in_result

    if isinstance(previous, Mapping):
        return plan_in_result("The previous result", previous)
    if not isinstance(previous, Answer):
        return open_plan(checked_path("previous", previous))
    result = summarise(previous, {}, compares=False)
    result["operations"] = records(operations(previous.schedule))
    return plan_in_result("The previous result", result)
