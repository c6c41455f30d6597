// The words beside the chart. Users' text only ever becomes text nodes, and never markup.
const panel = document.getElementById("panel"),
  tip = document.getElementById("tip");
const CAUSES = {
  queueing: "Queueing",
  closed: "Breaks and downtime",
  work: "Work",
  waits: "Waits in its route",
  setups: "Setups",
};
const NO_FACTS = ["job", "longest_queue", ...Object.keys(CAUSES)];
const ONLY_IN_PANEL = [...NO_FACTS, "start", "end", "release", "weight"];
const MOST_LISTED = 300;

function element(tag, children = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const heading = (text, className = "") => element("h2", [text], { className });

function table(rows, className = "") {
  const cell = (content, column) =>
    element(column || typeof content !== "string" ? "td" : "th", [content]);
  return element(
    "table",
    rows.map((row) => element("tr", row.map(cell))),
    { className },
  );
}

function facts(columns, row, without) {
  const pairs = columns
    .filter(({ key }) => !without.includes(key))
    .map((x) => [x.label, cellText(x, row)]);
  return pairs.filter(([, text]) => text);
}

function showTip(operation, x, y) {
  if ((tip.hidden = operation < 0)) return;
  const job = jobOf[operation],
    needless = ["job"];
  if (leaves?.[operation] === ends[operation]) needless.push("leave");
  if (setupStarts?.[operation] === starts[operation]) needless.push("setup", "setup_start");
  const rows = [...facts(operations, operation, needless), ...facts(jobs, job, ONLY_IN_PANEL)];
  tip.replaceChildren(heading(jobNames[job], isLate?.[job] ? "late" : ""), table(rows));
  const along = (at, size, room) =>
    `${Math.max(at + 14 + size < room ? at + 14 : at - 14 - size, 2)}px`;
  Object.assign(tip.style, { left: "0", top: "0" }); // so that it is measured with all the room
  Object.assign(tip.style, {
    left: along(x, tip.offsetWidth, innerWidth),
    top: along(y, tip.offsetHeight, innerHeight),
  });
}

function showJob(job) {
  const steps = routes[job].map((each) => [
    plan.machines[machineOf[each]].name,
    element("span", [timeText(starts[each]), element("br"), `to ${timeText(ends[each])}`]),
  ]);
  panel.replaceChildren(
    heading(jobNames[job] + (isLate?.[job] ? " is late" : ""), isLate?.[job] ? "late" : ""),
    table(facts(jobs, job, NO_FACTS)),
    ...(isLate?.[job] ? whyLate(job) : []),
    heading("Its path"),
    table(steps),
    element("p", [element("button", ["Show all orders"], { onclick: clear })]),
  );
}

function whyLate(job) {
  const length = (key) => valuesOf(jobs, key)?.[job] ?? 0,
    machine = textOf(jobs, "longest_queue", job);
  const keys = Object.keys(CAUSES)
    .filter(length)
    .sort((a, b) => length(b) - length(a));
  const total = keys.reduce((sum, key) => sum + length(key), 0);
  const rows = keys.map((key) => [
    CAUSES[key],
    textOf(jobs, key, job),
    `${Math.round((100 * length(key)) / total)}%`,
  ]);
  const note = machine ? [element("p", [`It queues longest for ${machine}.`])] : [];
  return [heading("Why: its time from release to end"), table(rows, "causes"), ...note];
}

function showList(title, listed) {
  const rows = listed
    .slice(0, MOST_LISTED)
    .map((job) => [
      element("button", [jobNames[job]], { onclick: () => choose(job, true) }),
      element("span", [`ends ${textOf(jobs, "end", job)}`], {
        className: isLate?.[job] ? "late" : "",
      }),
    ]);
  const more = listed.length - rows.length;
  panel.replaceChildren(
    heading(title),
    table(rows),
    more ? element("p", [`and ${more} more: find them by name`]) : "",
  );
}

function showOverview() {
  const all = [...jobNames.keys()],
    lateness = valuesOf(jobs, "lateness");
  const late = all.filter((job) => isLate?.[job]).sort((a, b) => lateness[b] - lateness[a]);
  if (late.length) showList(`${late.length} late, the worst first`, late);
  else showList(isLate ? "No order is late" : "Orders", all);
}

function showLegend() {
  const { labels, palette } = view.colouring,
    used = (kind) => plan.calendars.some((x) => x[kind].length);
  const marks = [
    ["Setup", colours.setup, setupStarts],
    ["Blocked", colours.blocked, leaves],
    ["Break", colours.break, used("break")],
    ["Down", `repeating-linear-gradient(135deg, ${colours.down} 0 2px, #fff 0 4px)`, used("down")],
    ["Late order", `linear-gradient(#ddd 65%, ${colours.late} 0)`, isLate?.includes(1)],
    ["Changed", `linear-gradient(${colours.due} 30%, #ddd 0)`, plan.isChanged?.includes(1)],
    ["Now; done work is pale", colours.now, plan.now !== null],
    ["Frozen", `${colours.frozen}55`, plan.frozenUntil !== null],
  ].filter(([, , isUsed]) => isUsed);
  const entries = [...labels.map((label, group) => [label, palette[group]]), ...marks];
  document
    .getElementById("legend")
    .replaceChildren(
      ...entries.map(([label, colour]) =>
        element("li", [element("i", [], { style: `background: ${colour}` }), label]),
      ),
    );
}
