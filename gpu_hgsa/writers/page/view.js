// What is shown: which machines, which stretch of time, and what stands out.
const AXIS_HEIGHT = plan.hasDates ? 40 : 24,
  LEAST_ROW = 22,
  MOST_ROW = 56;
const canvas = document.getElementById("chart"),
  scroller = document.getElementById("scroller");

const view = {
  scale: null,
  from: 0, // these two are places on the scale
  length: 1,
  machines: plan.machines.map((_, machine) => machine),
  colouring: null,
  isShown: () => true, // of an operation
  job: -1, // the chosen one
  matches: null, // a set of jobs, during a search
  cursor: -1, // an operation
  left: 0, // this and the rest are in pixels
  width: 0,
  height: 0,
  rowHeight: LEAST_ROW,

  get room() {
    return this.width - this.left;
  },
  get whole() {
    return this.scale.place(plan.end) || 1;
  },
  x(time) {
    return this.left + ((this.scale.place(time) - this.from) / this.length) * this.room;
  },
  placeAt(x) {
    return this.from + ((x - this.left) / this.room) * this.length;
  },
  timeAt(x) {
    return this.scale.time(this.placeAt(x));
  },
  top(row) {
    return AXIS_HEIGHT + row * this.rowHeight - scroller.scrollTop;
  },

  showPlaces(from, length) {
    const least = plan.hasDates ? Math.min(5e3, this.whole) : this.whole / 1e7;
    this.length = Math.min(Math.max(length, least), 1.02 * this.whole);
    this.from = Math.max(Math.min(from, 1.02 * this.whole - this.length), 0);
    redraw();
  },

  showTimes(from, to, margin = 0) {
    const first = this.scale.place(from),
      length = this.scale.place(to) - first;
    this.showPlaces(first - margin * length, length * (1 + 2 * margin));
  },

  showAll() {
    this.showPlaces(0, Infinity);
  },

  zoom(factor, x = this.left + this.room / 2) {
    const kept = this.placeAt(x);
    this.showPlaces(this.from, this.length / factor);
    this.showPlaces(kept - ((x - this.left) / this.room) * this.length, this.length);
  },

  pan(pixels) {
    this.showPlaces(this.from + (pixels / this.room) * this.length, this.length);
  },

  reveal(operation) {
    const x = this.x(starts[operation]),
      top = this.top(this.machines.indexOf(machineOf[operation]));
    if (x < this.left || x > this.width - 20) this.pan(x - this.left - this.room / 3);
    if (top < AXIS_HEIGHT || top + this.rowHeight > this.height)
      scroller.scrollTop += top - this.height / 2;
  },

  // A thin bar is also hit from a few pixels away, and any bar by its setup.
  operationAt(x, y) {
    const row = Math.floor((y - this.top(0)) / this.rowHeight);
    if (x < this.left || y < AXIS_HEIGHT || !(row in this.machines)) return -1;
    const queue = queues[this.machines[row]],
      begins = valuesOf(operations, "setup_start") ?? starts;
    const next = firstWhere(queue.length, (turn) => this.x(ends[queue[turn]]) >= x);
    const distance = (each) => Math.max(this.x(begins[each]) - x, x - this.x(ends[each]), 0);
    const near = queue.slice(Math.max(next - 1, 0), next + 1).filter(this.isShown);
    return (
      near.filter((each) => distance(each) < 4).sort((a, b) => distance(a) - distance(b))[0] ?? -1
    );
  },
};
