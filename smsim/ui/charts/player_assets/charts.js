// The scatter and the convergence curve. Each takes a pen, an area, the trace, and a `view`:
// the values on show, which lie between two frames during a glide.

const figures = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 5 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const FEW_POINTS = 200; // a scatter with fewer has large markers
const MANY_POINTS = 4000; // and one with more has the smallest
const REACH = 16; // pixels from a point within which the pointer finds it
const tickLabel = (value) => (value >= 1e5 ? compact : figures).format(value);

/** The largest of 1, 2, 5, 10, 20… that is no more than this. */
function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
}

/** Draws the entries in rows. Returns the height that they took. */
function drawLegend(pen, area, entries) {
  let [x, y] = [area.x + 2, area.y + 15];
  for (const constraint of entries) {
    const name = pen.shortened(constraint.name, area.width / 2);
    const width = pen.widthOf(name) + 28;
    if (x + width > area.x + area.width + 10) [x, y] = [area.x + 2, y + 16];
    if (constraint.symbol) pen.markers(constraint, [x + 6, y - 4], 4.5);
    else pen.shape(`M${x - 2} ${y - 4}h14`, { stroke: pen.theme.faint, dash: [5, 4] });
    pen.text(name, x + 16, y, { colour: pen.theme.ink });
    x += width;
  }
  return y - area.y + 12;
}

function markerRadius(points) {
  if (points < FEW_POINTS) return 5;
  return points < MANY_POINTS ? 2.8 : 2.2;
}

/** Draws census against simulated. Returns each point's `place`, and a way to `find` one. */
function drawScatter(pen, area, trace, view, pointed = null) {
  const { theme } = pen;
  const points = trace.census.length;
  const [left, right] = [area.x + 58, area.x + area.width - 10];
  const legend = drawLegend(pen, area, [...trace.constraints, { name: "perfect fit" }]);
  const [top, bottom] = [area.y + legend, area.y + area.height - 38];
  const across = (value) => left + 5 + (value / view.top) * (right - left - 5);
  const up = (value) => bottom - 5 - (value / view.top) * (bottom - top - 5);
  const place = (point) => [across(trace.census[point]), up(view.simulated[point])];

  const gap = roundBelow(view.top / 2.6); // which gives three to seven ticks
  for (let tick = 0; tick * gap <= view.top; tick++) {
    const [x, y, label] = [across(tick * gap), up(tick * gap), tickLabel(tick * gap)];
    pen.shape(`M${x} ${top}V${bottom}M${left} ${y}H${right}`, { stroke: theme.grid });
    const end = area.x + area.width - pen.widthOf(label, 11) / 2;
    pen.text(label, Math.min(x, end), bottom + 14, { size: 11, align: "middle" });
    pen.text(label, left - 5, y + 4, { size: 11, align: "end" });
  }
  pen.text(`Census (${trace.unit})`, (left + right) / 2, bottom + 32, { align: "middle" });
  pen.text(`Simulated (${trace.unit})`, area.x + 11, (top + bottom) / 2, { align: "middle", upwards: true });
  pen.shape(`M${across(0)} ${up(0)}L${right} ${top}`, { stroke: theme.faint, dash: [5, 4] });

  const radius = markerRadius(points);
  const layers = trace.constraints.map(() => []);
  for (let point = 0; point < points; point++) {
    layers[trace.constraintOf[point]].push(across(trace.census[point]), up(view.simulated[point]));
  }
  // The constraint that was just fitted goes on top.
  const order = [...layers.keys()].filter((n) => n !== view.fitted);
  if (view.fitted !== null) order.push(view.fitted);
  const opacity = points < FEW_POINTS ? 0.85 : 0.7;
  for (const n of order) pen.markers(trace.constraints[n], layers[n], radius, opacity);

  // Rings, then their insides, so that points that are close share one outline.
  const lit = trace.pointsOf[pointed] ?? [];
  for (const point of lit) pen.shape(disc(...place(point), radius + 4.5), { fill: theme.ink });
  for (const point of lit) pen.shape(disc(...place(point), radius + 3), { fill: theme.paper });
  for (const point of lit) {
    pen.markers(trace.constraints[trace.constraintOf[point]], place(point), radius + 0.5);
  }

  function find(x, y) {
    let nearest = null;
    let least = REACH;
    for (let point = 0; point < points; point++) {
      const distance = Math.hypot(across(trace.census[point]) - x, up(view.simulated[point]) - y);
      if (distance < least) [nearest, least] = [point, distance];
    }
    return nearest === null ? null : { zone: trace.zoneOf[nearest], point: nearest };
  }
  return { place, find, corner: [left + 4, top] };
}

/** Draws the total error by step, on a log scale. Returns a way to find the step at a place. */
function drawCurve(pen, area, trace, view) {
  const { theme } = pen;
  const { frames } = trace;
  const last = frames.length - 1;
  const legend = view.forPrint ? drawLegend(pen, area, trace.constraints) : 0; // on the page, the scatter's serves
  const [left, right] = [area.x + 52, area.x + area.width - 12];
  const [top, bottom] = [area.y + legend + 12, area.y + area.height - 38];
  const logs = frames.map((frame) => Math.log10(Math.max(frame.total, 1e-12)));
  const low = Math.floor(Math.min(...logs));
  const high = Math.max(Math.ceil(Math.max(...logs)), low + 1);
  const across = (step) => left + 4 + (step / last) * (right - left - 4);
  const up = (log) => bottom - ((log - low) / (high - low)) * (bottom - top);

  for (let power = high; power >= low; power -= Math.ceil((high - low) / 4)) {
    const raised = [...String(-power)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("");
    const label = power < -3 ? `10⁻${raised}` : compact.format(10 ** power);
    pen.shape(`M${left} ${up(power)}H${right}`, { stroke: theme.grid });
    pen.text(label, left - 5, up(power) + 4, { size: 11, align: "end" });
  }
  for (let step = 0; step <= last; step += trace.labelEvery) {
    pen.text(frames[step].label, across(step), bottom + 15, { size: 11, align: "middle" });
  }
  pen.text("Iteration.constraint", (left + right) / 2, bottom + 32, { align: "middle" });
  const unit = trace.unit[0].toUpperCase() + trace.unit.slice(1);
  pen.text(`${unit} (log scale)`, area.x + 11, (top + bottom) / 2, { align: "middle", upwards: true });

  const corners = logs.map((log, step) => [across(step), up(log)]);
  const before = Math.min(Math.floor(view.position), last - 1);
  const log = logs[before] + (logs[before + 1] - logs[before]) * (view.position - before);
  const here = [across(view.position), up(log)];
  pen.shape(`M${corners.join(" ")}`, { stroke: theme.edge, dash: [2, 3] });
  pen.shape(`M${[...corners.slice(0, before + 1), here].join(" ")}`, { stroke: theme.faint, width: 2 });
  frames.forEach(({ fitted }, step) => {
    const marker = trace.constraints[fitted] ?? { symbol: "circle", color: theme.faint };
    pen.markers(marker, corners[step], last > 15 ? 2 : 3.5, step < view.position + 0.5 ? 1 : 0.35);
  });
  pen.shape(disc(...here, 7.5), { stroke: theme.ink, width: 1.5 });
  return { stepAt: (x) => Math.round(((x - left - 4) / (right - left - 4)) * last) };
}
