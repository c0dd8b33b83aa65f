// What all plots share.

import { utc } from "./dom.js";

// Okabe and Ito's hues, darkened for sunlight. Traces differ in shape or dash too.
export const [BLUE, ORANGE, INK, GREY] = ["#0b4f9e", "#b84a00", "#111", "#8a929c"];
const MARGIN = { l: 76, r: 12, t: 34, b: 46 };
const COLOURS = [INK, BLUE, ORANGE, "#00705a", "#9c3f78"];
const DASHES = ["solid", "dash", "dot", "dashdot"];
const SHAPES = { solid: "circle", dash: "square-open", dot: "cross-thin-open", dashdot: "circle-open" };

export const stroke = (index) => ({ color: COLOURS[index % 5], dash: DASHES[index % 4], width: 1.6 });

/** The points of a line that have a gap on both sides, which the line would not show. */
export function lone(trace) {
  const alone = (_, at) => trace.y[at] !== null && (trace.y[at - 1] ?? trace.y[at + 1] ?? null) === null;
  const [x, y] = [trace.x.filter(alone), trace.y.filter(alone)];
  const marker = { color: trace.line.color, size: 4, symbol: SHAPES[trace.line.dash ?? "solid"] };
  return trace.mode === "lines" && x.length ? [{ ...trace, x, y, mode: "markers", marker, showlegend: false }] : [];
}

/** Within its axes, in pixels. A legend that wraps takes room from it. */
export function area(node) {
  const { l, r, t, b } = node._fullLayout?._size ?? MARGIN;
  return { left: l, width: node.clientWidth - l - r, top: t, bottom: b };
}

/** plotly reads some HTML in its labels. */
export const plain = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("%{", "&#37;{");

/** As text, as plotly would take numbers to be in the browser's zone. */
export const dates = (seconds) => seconds.map(utc);

export function axis(title, more = {}) {
  const lines = { gridcolor: "#dde0e5", linecolor: INK, showline: true, zeroline: false, ticks: "outside" };
  // Measuring each label against the frame takes a layout of the page, and only a date is long enough to stick out.
  const labels = { exponentformat: "none", ticklabeloverflow: more.type === "date" ? "hide past div" : "allow" };
  return { title: { text: title, standoff: 6, font: { size: 14 } }, ...labels, ...lines, ...more };
}

export function draw(node, traces, layout) {
  const usual = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: INK },
    margin: { ...MARGIN },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    showlegend: true,
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: INK, font: { color: INK, size: 14 }, align: "left", namelength: -1 },
    separators: ". ",
    paper_bgcolor: "#fff0",
  };
  const config = { displayModeBar: false, showTips: false, doubleClick: "reset" };
  const size = { width: node.clientWidth, height: node.clientHeight };
  return Plotly.react(node, traces, { ...usual, ...size, ...layout }, config);
}

let waiting;
addEventListener("resize", () => {
  clearTimeout(waiting);
  waiting = setTimeout(async () => {
    for (const node of document.querySelectorAll(".js-plotly-plot")) {
      if (!node.clientWidth) continue;
      await Plotly.relayout(node, { width: node.clientWidth, height: node.clientHeight });
      node.dispatchEvent(new Event("resized"));
    }
  }, 100);
});
