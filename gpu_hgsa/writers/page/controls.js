// What the controls, the pointer and the keys do.
const control = (id) => document.getElementById(id);

function choose(job, goesThere) {
  Object.assign(view, { job, cursor: goesThere ? routes[job][0] : view.cursor });
  showJob(job);
  if (goesThere) {
    const due = columnOf(jobs, "due"),
      dates = isLate?.[job] && due.hasDates === plan.hasDates ? [due.values[job]] : [];
    view.showTimes(
      Math.max(Math.min(starts[routes[job][0]], ...dates), plan.begin),
      ends[routes[job].at(-1)],
      0.15,
    );
    if (view.machines.includes(machineOf[view.cursor])) view.reveal(view.cursor);
  }
  redraw();
}

function clear() {
  control("find").value = "";
  Object.assign(view, { job: -1, matches: null, cursor: -1 });
  showTip(-1);
  showOverview();
  redraw();
}

// By name, or by any of its own texts, such as its customer. An exact name comes first.
function find(isFinal) {
  const wanted = control("find").value.trim().toLowerCase();
  if (!wanted) return clear();
  const columns = jobs.filter((column) => column.names && column.key !== "longest_queue");
  const isExact = (job) => jobNames[job].toLowerCase() === wanted;
  const found = [...jobNames.keys()].filter((job) =>
    columns.some((x) => cellText(x, job).toLowerCase().includes(wanted)),
  );
  found.sort((a, b) => isExact(b) - isExact(a));
  Object.assign(view, { job: -1, matches: new Set(found) });
  if (found.length === 1 || (isFinal && found.length)) return choose(found[0], true);
  showList(`${found.length || "None"} found`, found);
  redraw();
}

function filter() {
  const [late, changed] = ["only-late", "only-changed"].map((id) => control(id).checked);
  view.isShown = (each) => (!late || isLate[jobOf[each]]) && (!changed || plan.isChanged[each]);
  redraw();
}

function colour() {
  const { labels, groups } = plan.colourings[control("colour-by").selectedIndex];
  view.colouring = { labels, groups: groups ?? jobOf, palette: plan.palette };
  showLegend();
  redraw();
}

function rescale() {
  const times = view.scale && [view.timeAt(view.left), view.timeAt(view.width)];
  view.scale = new Scale(control("shorten").checked ? plan.pauses : []);
  if (times) view.showTimes(...times);
}

function setUpControls() {
  const all = view.machines,
    choices = [["All machines", all]];
  for (const [stage, name] of plan.stages.entries()) {
    const own = all.filter((machine) => plan.machines[machine].stage === stage);
    if (own.length > 1) choices.push([`${name}: all ${own.length}`, own]);
    choices.push(...own.map((machine) => [plan.machines[machine].name, [machine]]));
  }
  control("machines").append(...choices.map(([name]) => element("option", [name])));
  control("machines").onchange = ({ target }) => {
    Object.assign(view, { machines: choices[target.selectedIndex][1], cursor: -1 });
    layOut();
  };
  const option = ({ name }) => element("option", [name], { selected: name === plan.colourBy });
  control("colour-by").append(...plan.colourings.map(option));
  control("colour-by").onchange = colour;
  const boxes = {
    "only-late": [isLate, filter],
    "only-changed": [plan.isChanged, filter],
    shorten: [plan.pauses.length, rescale],
  };
  for (const [id, [applies, act]] of Object.entries(boxes)) {
    control(id).parentElement.hidden = !applies;
    control(id).onchange = act;
  }
  control("find").oninput = () => find(false);
  control("find").onkeydown = ({ key }) => {
    if (key === "Enter") find(true);
  };
  control("zoom-in").onclick = () => view.zoom(2);
  control("zoom-out").onclick = () => view.zoom(0.5);
  control("zoom-all").onclick = () => view.showAll();
}

function setUpPointer() {
  const pressed = new Map(); // each finger's x
  let moved = 0;
  const hit = (event) => view.operationAt(event.offsetX, event.offsetY);
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, event.offsetX);
    moved = pressed.size > 1 ? Infinity : 0;
  };
  canvas.onpointermove = (event) => {
    if (!pressed.has(event.pointerId)) return showTip(hit(event), event.clientX, event.clientY);
    const was = pressed.get(event.pointerId),
      x = event.offsetX;
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, x);
    moved += Math.abs(x - was);
    showTip(-1);
    if (other === undefined) view.pan(was - x);
    else view.zoom((Math.abs(x - other) + 20) / (Math.abs(was - other) + 20), other);
  };
  canvas.onpointerup = (event) => {
    pressed.delete(event.pointerId);
    if (moved > 4) return;
    if ((view.cursor = hit(event)) < 0) return clear();
    choose(jobOf[view.cursor], false);
    showTip(view.cursor, event.clientX, event.clientY);
  };
  canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = (event) => {
    if (event.pointerType === "mouse") showTip(-1);
  };
  canvas.onblur = onscroll = () => showTip(-1);
  canvas.onwheel = (event) => {
    const isOverNames = event.offsetX < view.left,
      pixels = event.deltaMode ? 16 : 1;
    if (isOverNames && !event.ctrlKey) return; // which scrolls through the machines
    event.preventDefault();
    showTip(-1);
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) view.pan(event.deltaX * pixels);
    else
      view.zoom(Math.exp(-event.deltaY * pixels * (event.ctrlKey ? 0.01 : 0.003)), event.offsetX);
  };
}

// Along its machine, or to the nearest bar of the next machine that has any.
function moveCursor(turns, rows) {
  const here = view.machines.indexOf(machineOf[view.cursor]),
    isNew = here < 0;
  const time = isNew ? view.timeAt(view.left) : starts[view.cursor];
  for (let row = isNew ? 0 : here + rows; row in view.machines; row += rows || 1) {
    const queue = queues[view.machines[row]].filter(
      (each) => view.isShown(each) || each === view.cursor,
    );
    const turn =
      turns && !isNew
        ? queue.indexOf(view.cursor) + turns
        : firstWhere(queue.length, (at) => ends[queue[at]] > time);
    if (!queue.length) continue;
    view.cursor = queue[Math.max(Math.min(turn, queue.length - 1), 0)];
    view.reveal(view.cursor);
    const box = boxOf(view.cursor),
      corner = canvas.getBoundingClientRect();
    showTip(
      view.cursor,
      corner.left + Math.max(box.left, view.left),
      corner.top + box.top + box.height,
    );
    return redraw();
  }
}

function setUpKeys() {
  const sideways = (way) => (event) =>
    event.shiftKey ? view.pan((way * view.room) / 4) : moveCursor(way, 0);
  const actions = {
    ArrowLeft: sideways(-1),
    ArrowRight: sideways(1),
    ArrowUp: () => moveCursor(0, -1),
    ArrowDown: () => moveCursor(0, 1),
    Enter: () => view.cursor >= 0 && choose(jobOf[view.cursor], false),
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(0.5),
    0: () => view.showAll(),
    "/": () => control("find").focus(),
  };
  canvas.onkeydown = (event) => {
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key](event);
  };
  onkeydown = ({ key }) => {
    if (key === "Escape") clear();
  };
}

setUpControls();
setUpPointer();
setUpKeys();
rescale();
colour();
layOut();
showOverview();
if (plan.first === null && plan.last === null) view.showAll();
else view.showTimes(plan.first ?? plan.begin, plan.last ?? plan.end);
scroller.onscroll = redraw;
new ResizeObserver(() => requestAnimationFrame(layOut)).observe(scroller);
