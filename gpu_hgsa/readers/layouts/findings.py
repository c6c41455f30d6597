"""What a layout finds in a source. `planning` builds the instance from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.layouts.extras import Extra

LEFT_OUT = "left out"


@dataclass(frozen=True)
class Findings:
    instance: Instance  # the times as written, with their names and stages; a name if it has one
    unit: str = ""  # that durations, or columns in several units, came to count
    decimal_mark: str | None = None  # if the times prove one
    stated_units: Mapping[str, str] = field(default_factory=dict)  # by the times' headings
    own_setups: Instance | None = None  # whose times are added to the jobs', after any quantity
    machines_in_source: Sequence[str] = ()  # before --columns chose
    columns: Mapping[str, str] = field(default_factory=dict)  # what each became, by its label
    extras: Sequence[Extra] = ()

    part: str = ""  # which of the source's instances it is
    sheet: str = ""
    sheet_names: Sequence[str] = ()
    side_sheets: Mapping[str, Extra] = field(default_factory=dict)  # by option

    def with_extras(self, extras: Iterable[Extra]) -> "Findings":
        return replace(self, extras=[*self.extras, *extras])

    def named(self, name: str) -> "Findings":
        return replace(self, instance=replace(self.instance, name=name))
