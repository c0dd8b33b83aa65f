// One result against time and against angle.

import { $, UNIT, capital, digits, during, fixed, second, utc } from "./dom.js";
import { BLUE, GREY, INK, ORANGE, area, axis, dates, draw, lone, plain, stroke } from "./plotting.js";

const FEW = 400; // readings, which are then drawn one by one
const LETTER_PX = 7;

const KEPT = { color: GREY, size: 4 };
const REJECTED = { symbol: "x-thin", size: 6, line: { color: ORANGE, width: 1.4 } };
const USED = { color: BLUE, size: 7 };
const AFTERNOON = { symbol: "square-open", color: BLUE, size: 7, line: { width: 1.6 } };
const OFF_SCALE = { color: ORANGE, size: 7, line: { width: 1.3 } };
const UNUSED = { symbol: "diamond-open", color: INK, size: 11, line: { width: 2 } };

const valued = (value) => (value === null ? "no value" : `${digits(value)} ${UNIT}`);
const aboutReading = (points, at) => [
  `${second(points.time[at])} UTC`,
  valued(points.value[at]),
  points.why && `Rejected: ${plain(points.why[at])}`,
];
const aboutSeries = (series, at) => [
  `${during({ start: series.start[at], end: series.end[at] })} UTC`,
  `${valued(series.value[at])}, from ${series.kept[at]} of ${series.taken[at]} readings`,
  series.why[at] && `Not used: ${plain(series.why[at])}`,
];

/** Sets of marks, each a name, its points, their places across, a marker and what to say of one. */
function marks(sets, [low, high]) {
  const inset = 0.02 * (high - low);
  const trace = (name, marker) => ({ name, marker, x: [], y: [], hovertext: [], mode: "markers", hoverinfo: "text" });
  const above = trace("Above, or no value", { ...OFF_SCALE, symbol: "triangle-up-open" });
  const below = trace("Below", { ...OFF_SCALE, symbol: "triangle-down-open" });
  const traces = sets.map(([name, points, across, marker, about]) => {
    const own = trace(name, marker);
    points.value.forEach((value, at) => {
      const [into, y] =
        (value ?? Infinity) > high ? [above, high - inset] : value < low ? [below, low + inset] : [own, value];
      into.x.push(across[at]);
      into.y.push(y);
      into.hovertext.push(about(points, at).filter(Boolean).join("<br>"));
    });
    return own;
  });
  return [...traces, above, below];
}

function line(name, points, style, unit, more) {
  const hovertemplate = `%{x|%Y-%m-%d %H:%M:%S} UTC<br>%{y:${unit}<extra></extra>`;
  const trace = { name, x: dates(points.time), y: points.value, mode: "lines", line: style, hovertemplate, ...more };
  return [trace, ...lone(trace)];
}

function shaded({ start, end, fill: fillcolor, dash }) {
  const place = { type: "rect", x0: utc(start), x1: utc(end), yref: "paper", y0: 0, y1: 1 };
  return { ...place, fillcolor, layer: "below", line: { color: "#555", width: 1, dash } };
}

/** Each is cut to the room before the next. The lists beside the plots have them in full. */
function labels(periods, view) {
  const letters = area($("#time-plot")).width / LETTER_PX / (view.end - view.start);
  return periods.flatMap((period, index) => {
    const start = Math.max(period.start, view.start);
    const room = Math.floor(letters * ((periods[index + 1]?.start ?? view.end) - start)) - period.word.length - 2;
    const cut = room < 6 ? "" : `${[...period.reason].slice(0, room - 1).join("")}…`;
    const text = `<b>${period.word}</b> ${plain(period.reason.length > room ? cut : period.reason)}`;
    const place = { x: utc(start), xanchor: "left", yref: "paper", y: 0.18, yanchor: "middle" };
    return room < -2 ? [] : { ...place, text, showarrow: false, bgcolor: "#fffd", font: { size: 12 } };
  });
}

function leftOut(result, view) {
  const periods = [
    ...result.set_aside.map((each) => ({ ...each, word: "Set aside", fill: "#ffe08a80", dash: "dot" })),
    ...result.excluded.map((each) => ({ ...each, word: "Excluded", fill: "#0002", dash: "solid" })),
  ].filter((period) => period.end >= view.start && period.start <= view.end);
  periods.sort((one, other) => one.start - other.start);
  return { shapes: periods.map(shaded), annotations: labels(periods, view) };
}

function note(text, y) {
  return { text, xref: "paper", x: 0.5, yref: "paper", y, yanchor: "middle", showarrow: false };
}

export function againstTime(result, traces, view, frame) {
  const over = (name, points, marker, about) => [name, points, dates(points.time), marker, about];
  const sets = [
    over("Rejected", traces.rejected, REJECTED, aboutReading),
    over("Series", traces.used, USED, aboutSeries),
    over("Series not used", traces.unused, UNUSED, aboutSeries),
  ];
  const few = traces.counts.kept <= FEW ? { mode: "markers", marker: KEPT } : {};
  const range = dates([view.start, view.end]);
  const lights = traces.irradiance.flatMap((light, index) => {
    const style = light.excluded ? { color: GREY, dash: "dot", width: 2 } : stroke(index);
    const name = plain(light.serial) + (light.excluded ? ", excluded" : "");
    return line(name, light, style, ".1f} W/m²", { yaxis: "y2", legend: "legend2" });
  });
  const data = [
    ...line("Readings", traces.kept, { color: GREY, width: 1.2 }, `.5~r} ${UNIT}`, few),
    ...marks(sets, frame),
    {
      name: "Result",
      x: range,
      y: range.map(() => result.sensitivity),
      visible: Boolean(result.sensitivity),
      mode: "lines",
      line: { color: INK, width: 1 },
      hoverinfo: "skip",
    },
    ...lights,
    ...line("Temperature", traces.temperature, stroke(0), ".1f} °C", { yaxis: "y3", showlegend: false }),
  ];
  const { shapes, annotations } = leftOut(result, view);
  const logged = traces.temperature.time.length > 0;
  if (!logged) annotations.push(note("No temperature was logged here", 0.07));
  if (!traces.counts.used && !traces.counts.unused) annotations.push(note("No series lies here", 0.85));
  return draw($("#time-plot"), data, {
    xaxis: axis("", { type: "date", range, anchor: "y3", fixedrange: true, tickangle: 0, tickformatstops: TICKS }),
    yaxis: axis(`Sensitivity, ${UNIT}`, { domain: [0.49, 1], range: frame, fixedrange: true }),
    yaxis2: axis("W/m²", { domain: [0.22, 0.42], fixedrange: true, nticks: 4 }),
    yaxis3: axis("°C", { domain: [0, 0.14], fixedrange: true, nticks: 4, showticklabels: logged }),
    legend2: {
      orientation: "h",
      x: 1,
      xanchor: "right",
      y: 0.455,
      yanchor: "middle",
      title: { text: "Irradiance by", font: { size: 13 } },
      bgcolor: "#fff0",
    },
    dragmode: false,
    shapes,
    annotations,
  });
}

const TICKS = [
  { dtickrange: [null, 59999], value: "%H:%M:%S\n%d %b" },
  { dtickrange: [60000, 86399999], value: "%H:%M\n%d %b" },
  { dtickrange: [86400000, null], value: "%d %b\n%Y" },
];

function some(series, wanted) {
  const chosen = series.hour_angle.map(wanted);
  return Object.fromEntries(Object.entries(series).map(([key, column]) => [key, column.filter((_, at) => chosen[at])]));
}

export function againstAngle(traces, frame) {
  const { angle } = traces;
  $("#angle-card").hidden = !angle;
  if (!angle) return null;
  const over = (name, points, marker, about) => [
    name,
    points,
    points.angle,
    marker,
    (_, at) => [`${fixed(points.angle[at], 1)}°`, ...about(points, at)],
  ];
  const sets = [
    over("Readings", angle.kept, KEPT, aboutReading),
    over("Rejected", angle.rejected, REJECTED, aboutReading),
    over(
      "Morning",
      some(traces.used, (hour) => hour < 0),
      USED,
      aboutSeries,
    ),
    over(
      "Afternoon",
      some(traces.used, (hour) => hour >= 0),
      AFTERNOON,
      aboutSeries,
    ),
    over("Series not used", traces.unused, UNUSED, aboutSeries),
  ];
  const curve = {
    name: "Regression, all days",
    x: angle.curve.angle,
    y: angle.curve.value,
    mode: "lines",
    line: stroke(0),
    hoverinfo: "skip",
  };
  return draw($("#angle-plot"), [...marks(sets, frame), curve], {
    xaxis: axis(`${capital(angle.name)}, °`),
    yaxis: axis(`Sensitivity, ${UNIT}`, { range: [...frame] }),
  });
}
