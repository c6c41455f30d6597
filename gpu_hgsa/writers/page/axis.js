// Where a time lies along the chart, and the times that label it.

// Work is to scale. The pauses in which no machine works may be drawn shorter.
class Scale {
  constructor(pauses) {
    this.times = [plan.begin];
    this.places = [0];
    for (const [from, to] of pauses) {
      const place = this.place(from);
      this.times.push(from, to);
      this.places.push(place, place + Math.min(to - from, Math.sqrt((to - from) * HOUR) / 2));
    }
  }

  place(time) {
    return interpolate(time, this.times, this.places);
  }
  time(place) {
    return interpolate(place, this.places, this.times);
  }

  isInPause(time) {
    const next = firstWhere(this.times.length, (at) => this.times[at] >= time);
    return next > 0 && next % 2 === 0 && this.times[next] > time;
  }
}

function interpolate(x, xs, ys) {
  const next = firstWhere(xs.length, (at) => xs[at] > x),
    at = Math.max(next - 1, 0);
  const slope = next % xs.length ? (ys[next] - ys[at]) / (xs[next] - xs[at]) : 1;
  return ys[at] + (x - xs[at]) * slope;
}

const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200].map(
  (seconds) => seconds * 1e3,
);
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const MONDAY = 4 * DAY;

function* multiples(step, from, to, origin = 0) {
  for (let at = Math.ceil((from - origin) / step); origin + at * step <= to; at++)
    yield origin + at * step;
}

// Pairs of a time and its label, at least `least` apart.
function* fineTicks(scale, from, to, least) {
  if (plan.hasDates) {
    const step = CLOCK_STEPS.find((each) => each >= least);
    for (const time of step ? multiples(step, from, to) : [])
      if (!scale.isInPause(time)) yield [time, dateText(time).slice(15)];
    return;
  }
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= least);
  for (const time of multiples(step, from, to)) yield [time, numberText(time)];
}

// Triples of a day's begin, its end and its label; or of weeks, where days are too narrow.
function* days(from, to, least) {
  const step = least < DAY ? DAY : 7 * DAY * Math.ceil(least / (7 * DAY));
  for (const time of multiples(step, from - step + 1, to, MONDAY)) {
    const date = new Date(time);
    const label = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
    yield [time, time + step, label];
  }
}
