// The plan's tables, and how their values are written. Times are numbers, or with dates the
// milliseconds of the shop's clock, which are read as UTC so that no time zone can move them.
"use strict";
const plan = JSON.parse(document.getElementById("plan").textContent);
const { jobs, operations } = plan;
const HOUR = 3600e3,
  DAY = 24 * HOUR;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");

const columnOf = (table, key) => table.find((column) => column.key === key);
const valuesOf = (table, key) => columnOf(table, key)?.values;

const jobNames = columnOf(jobs, "job").names;
const [jobOf, machineOf, starts, ends] = ["job", "machine", "start", "end"].map((key) =>
  valuesOf(operations, key),
);
const isLate = plan.isLate;

const routes = jobNames.map(() => []),
  queues = plan.machines.map(() => []);
jobOf.forEach((job, operation) => {
  routes[job].push(operation);
  queues[machineOf[operation]].push(operation);
});
for (const queue of queues) queue.sort((a, b) => starts[a] - starts[b] || ends[a] - ends[b]);

// The first of 0 to `count` for which `holds`, which once true stays so.
function firstWhere(count, holds) {
  let low = 0,
    high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

const numberText = (value) => String(Number(value.toPrecision(12)));

function dateText(time) {
  const date = new Date(time),
    iso = date.toISOString();
  return `${WEEKDAYS[date.getUTCDay()]} ${iso.slice(0, 10)} ${iso.slice(11, time % 60e3 ? 19 : 16)}`;
}

const timeText = (time) => (plan.hasDates ? dateText(time) : numberText(time));

function cellText(column, row) {
  const value = column.values[row];
  if (value === null) return "";
  if (column.names) return column.names[value] ?? "";
  if (column.hasDates) return dateText(value);
  const text = lengthText(Math.abs(value), column.unit);
  if (column.key === "lateness") return value ? `${text} ${value > 0 ? "late" : "early"}` : "none";
  return (value < 0 ? "-" : "") + text;
}

// Many minutes are easier to grasp as hours.
function lengthText(length, unit) {
  const text = `${numberText(length)} ${unit}`.trim();
  return unit.endsWith("minutes") && length >= 120
    ? `${text} (${Math.round(length / 6) / 10} h)`
    : text;
}

const textOf = (table, key, row) =>
  columnOf(table, key) ? cellText(columnOf(table, key), row) : "";
