// Draws the view on the canvas. Only what is in sight costs time, and no pixel is painted twice.
const pen = canvas.getContext("2d"),
  FONT = "12px system-ui, sans-serif";
const { colours } = plan;
const [setupStarts, leaves] = ["setup_start", "leave"].map((key) => valuesOf(operations, key));
let isDrawDue = false;

const hatching = (() => {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const own = tile.getContext("2d");
  for (let at = 0; at < 36; at++) {
    own.fillStyle = ((at % 6) + Math.floor(at / 6)) % 6 < 3 ? colours.down : "#fff";
    own.fillRect(at % 6, Math.floor(at / 6), 1, 1);
  }
  return pen.createPattern(tile, "repeat");
})();

function redraw() {
  if (!isDrawDue) requestAnimationFrame(draw);
  isDrawDue = true;
}

function layOut() {
  const rows = view.machines.length,
    ratio = devicePixelRatio;
  [view.width, view.height] = [scroller.clientWidth, scroller.clientHeight];
  view.rowHeight = Math.min(
    Math.max(Math.floor((view.height - AXIS_HEIGHT) / rows), LEAST_ROW),
    MOST_ROW,
  );
  document.getElementById("rows").style.height = `${AXIS_HEIGHT + rows * view.rowHeight}px`;
  Object.assign(canvas, { width: view.width * ratio, height: view.height * ratio });
  Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
  pen.scale(ratio, ratio);
  Object.assign(pen, { font: FONT, textBaseline: "middle" });
  const widths = plan.machines.map((machine) => pen.measureText(machine.name).width);
  view.left = Math.min(Math.max(...widths) + 18, view.width / 4);
  redraw();
}

function draw() {
  isDrawDue = false;
  if (!view.room) return; // in a hidden frame
  const from = view.timeAt(view.left),
    to = view.timeAt(view.width);
  const rows = [...view.machines.entries()].filter(
    ([row]) => view.top(row + 1) > AXIS_HEIGHT && view.top(row) < view.height,
  );
  const bottom = Math.min(view.top(view.machines.length), view.height);
  fill("#fff", 0, 0, view.width, view.height);
  for (const [row, machine] of rows) drawRow(view.top(row), machine, from, to);
  if (plan.frozenUntil !== null) span(`${colours.frozen}28`, plan.now, plan.frozenUntil, 0, bottom);
  if (plan.now !== null) fill(colours.now, view.x(plan.now) - 1, 0, 2, bottom);
  if (view.job >= 0) drawPath(view.job, bottom);
  if (view.cursor >= 0) outline(view.cursor, "#1a5fb4", 3);
  fill("#fff", 0, 0, view.left, view.height);
  for (const [row, machine] of rows) nameRow(row, machine);
  drawAxis(from, to, bottom);
  const rounded = (time) =>
    plan.hasDates ? Math.round(time / 60e3) * 60e3 : Number(time.toPrecision(5));
  document.getElementById("range").value =
    `${timeText(rounded(from))} to ${timeText(rounded(to))} ${plan.unit}`;
}

function fill(colour, x, y, width, height) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

function edges(from, to) {
  return [Math.max(Math.round(view.x(from)), -9), Math.min(Math.round(view.x(to)), view.width + 9)];
}

function span(colour, from, to, y, height) {
  const [left, right] = edges(from, to);
  if (right > left) fill(colour, left, y, right - left, height);
}

const isFaded = (job) =>
  view.job >= 0 ? job !== view.job : view.matches && !view.matches.has(job);

function drawRow(top, machine, from, to) {
  const queue = queues[machine],
    height = view.rowHeight,
    named = [];
  const { palette, groups } = view.colouring;
  let painted = -Infinity;
  for (
    let turn = firstWhere(queue.length, (at) => (leaves ?? ends)[queue[at]] >= from);
    turn < queue.length;
    turn++
  ) {
    const each = queue[turn],
      faded = isFaded(jobOf[each]);
    if ((setupStarts ?? starts)[each] > to) break;
    const [left, right] = edges(starts[each], ends[each]),
      width = Math.max(right - left, 1);
    const standsOut = !faded && (view.job >= 0 || view.matches);
    if (!view.isShown(each) || (left + width <= painted && !standsOut)) continue;
    painted = left + width;
    pen.globalAlpha = faded ? 0.2 : plan.isDone?.[each] ? 0.45 : 1;
    if (setupStarts)
      span(colours.setup, setupStarts[each], starts[each], top + 0.28 * height, 0.44 * height);
    if (leaves) span(colours.blocked, ends[each], leaves[each], top + 0.42 * height, 0.16 * height);
    const gap = width > 4 ? 1 : 0;
    fill(
      palette[groups[each] % palette.length],
      left,
      top + 0.12 * height,
      width - gap,
      0.76 * height,
    );
    if (isLate?.[jobOf[each]]) fill(colours.late, left, top + 0.88 * height - 4, width - gap, 4);
    if (plan.isChanged?.[each]) fill(colours.due, left, top + 0.12 * height, width - gap, 3);
    if (width > 24 && !faded) named.push(each);
  }
  pen.globalAlpha = 1;
  const closed = plan.calendars[plan.machines[machine].calendar];
  for (const [kind, look] of [
    ["break", colours.break],
    ["down", hatching],
  ])
    for (const stop of within(closed?.[kind] ?? [], from, to)) span(look, ...stop, top, height);
  for (const each of named) nameBar(each, top + height / 2, closed?.any ?? []);
}

function within(spans, from, to) {
  const first = firstWhere(spans.length, (at) => spans[at][1] > from);
  return spans.slice(
    first,
    firstWhere(spans.length, (at) => spans[at][0] >= to),
  );
}

// In each stretch between breaks that has room.
function nameBar(operation, y, closed) {
  const name = jobNames[jobOf[operation]],
    needed = pen.measureText(name).width + 4;
  const times = [
    starts[operation],
    ...within(closed, starts[operation], ends[operation]).flat(),
    ends[operation],
  ];
  pen.fillStyle = "#111";
  for (let at = 0; at < times.length; at += 2) {
    const [left, right] = edges(times[at], times[at + 1]),
      first = Math.max(left, view.left);
    if (right - first >= needed) pen.fillText(name, (first + right - needed) / 2 + 2, y);
  }
}

function boxOf(operation) {
  const row = view.machines.indexOf(machineOf[operation]),
    [left, right] = edges(starts[operation], ends[operation]);
  return row < 0
    ? null
    : { left, right, top: view.top(row) + 0.12 * view.rowHeight, height: 0.76 * view.rowHeight };
}

function outline(operation, colour, lineWidth) {
  const box = boxOf(operation);
  Object.assign(pen, { strokeStyle: colour, lineWidth });
  if (box && box.right >= box.left)
    pen.strokeRect(box.left, box.top, box.right - box.left, box.height);
}

function drawPath(job, bottom) {
  const route = routes[job].filter(boxOf),
    due = columnOf(jobs, "due");
  const middle = (operation) => boxOf(operation).top + boxOf(operation).height / 2;
  for (const operation of route) outline(operation, colours.due, 1.5);
  pen.beginPath();
  route.slice(1).forEach((operation, step) => {
    pen.moveTo(view.x(ends[route[step]]), middle(route[step]));
    pen.lineTo(view.x(starts[operation]), middle(operation));
  });
  pen.stroke();
  if (due?.hasDates !== plan.hasDates || due.values[job] === null) return;
  const x = view.x(due.values[job]);
  fill(isLate[job] ? colours.late : colours.due, x - 1, 0, 2, bottom);
  pen.fillText("due", x - 26, AXIS_HEIGHT + 9);
}

function nameRow(row, machine) {
  const { name, stage } = plan.machines[machine],
    top = view.top(row);
  const isNewStage = row && stage !== plan.machines[view.machines[row - 1]].stage;
  if (isNewStage) fill("#0002", 0, top, view.width, 1);
  pen.fillStyle = "#222";
  pen.fillText(name, 10, top + view.rowHeight / 2, view.left - 14);
}

function drawAxis(from, to, bottom) {
  fill("#fff", 0, 0, view.width, AXIS_HEIGHT);
  const perPixel = view.length / view.room;
  let free = -Infinity;
  for (const [time, text] of fineTicks(
    view.scale,
    from,
    to,
    (plan.hasDates ? 48 : 70) * perPixel,
  )) {
    const x = Math.round(view.x(time)),
      width = pen.measureText(text).width;
    fill("#0001", x, AXIS_HEIGHT - 4, 1, bottom - AXIS_HEIGHT + 4);
    pen.fillStyle = "#555";
    if (x - width / 2 < free) continue;
    pen.fillText(text, x - width / 2, AXIS_HEIGHT - 12);
    free = x + width / 2 + 8;
  }
  for (const [begin, end, text] of plan.hasDates
    ? days(from, to, (36 * (to - from)) / view.room)
    : []) {
    const [left, right] = edges(begin, end),
      first = Math.max(left, view.left);
    if (left >= view.left) fill("#0004", left, 0, 1, bottom);
    const words = text.split(" "),
      forms = [
        text,
        words
          .slice(end - begin > DAY ? 1 : 0)
          .slice(0, 2)
          .join(" "),
      ];
    pen.fillStyle = "#222";
    pen.fillText(
      forms.find((form) => pen.measureText(form).width + 6 < right - first) ?? "",
      first + 4,
      11,
    );
  }
  fill("#999", 0, AXIS_HEIGHT - 1, view.width, 1);
}
