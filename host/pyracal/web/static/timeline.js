// The time that is in view, and the period that is marked: by mouse, finger or keys.

import { campaign, chosen } from "./campaign.js";
import { $, during, fill, make, second } from "./dom.js";
import { againstAngle, againstTime } from "./plots.js";
import { area } from "./plotting.js";
import { complain, get } from "./server.js";

const SHORTEST_S = 10;
const CLICK_PX = 4;
const frame = $("#time-frame");
const fields = $("#exclude").elements;
let zoomed = null;
let asked = 0;

function whole() {
  const [start, end] = campaign.span;
  const room = Math.max(0.005 * (end - start), SHORTEST_S);
  return { start: start - room, end: end + room };
}

const view = () => zoomed ?? whole();

function inWords({ counts, reasons, thinned }) {
  const series = `${counts.used} series used and ${counts.unused} not`;
  return [
    make("p", `In view, ${during(view())} UTC: ${series}; ${counts.kept} readings used and ${counts.rejected} not.`),
    thinned && make("p", "Of so many series, the plots mark only the lowest and highest. Zoom in to see them all."),
    make(
      "ul",
      reasons.slice(0, 12).map(({ why, count }) => make("li", `✕ ${count}: ${why}`)),
    ),
  ];
}

const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

/** Only the newest answer is drawn, and first the plot that is being worked in. `data-drawn` counts up after both. */
export async function redraw() {
  const [mine, result, shown] = [++asked, chosen(), view()];
  const traces = await get("traces", { serial: result.serial, ...shown }).catch(complain);
  if (mine !== asked || traces?.revision !== campaign?.revision || $("#review").hidden) return;
  const value = result.sensitivity ?? 1;
  const scale = ($("#fit").checked && traces.frames.used) || traces.frames.all || [0.99 * value, 1.01 * value];
  await againstTime(result, traces, shown, scale);
  fill($("#in-view"), inWords(traces));
  showMarked();
  await painted();
  if (mine !== asked) return;
  await againstAngle(traces, scale);
  frame.dataset.drawn = mine;
}

function zoom(start, end) {
  const all = whole();
  const length = Math.max(end - start, SHORTEST_S);
  const first = Math.max(all.start, Math.min(start, all.end - length));
  zoomed = length >= all.end - all.start ? null : { start: first, end: first + length };
  redraw();
}

/** By shares of what is in view. */
function move(from, to) {
  const { start, end } = view();
  zoom(start + from * (end - start), start + to * (end - start));
}

function showBand(start, end) {
  const [shown, { left, width, top, bottom }] = [view(), area($("#time-plot"))];
  const place = (time) => Math.max(0, Math.min(1, (time - shown.start) / (shown.end - shown.start))) * width;
  $("#band").hidden = !(end >= start && end >= shown.start && start <= shown.end);
  const sides = { left: left + place(start), width: place(end) - place(start), top, bottom };
  for (const [side, pixels] of Object.entries(sides)) $("#band").style[side] = `${pixels}px`;
}

function typed(field) {
  const [day, time = field === fields.end ? "23:59:59" : "00:00"] = field.value.trim().split(/[ T]+/);
  const text = `${day}T${time}`;
  return Date.parse(/:\d\d(Z|[+-]\d\d:\d\d)$/.test(text) ? text : `${text}Z`) / 1000;
}

export const showMarked = () => showBand(typed(fields.start), typed(fields.end));

/** Widened to whole minutes, where it is long enough for that not to matter. */
function mark({ start, end }, exact = false) {
  const step = exact || end - start < 1200 ? 1 : 60;
  fields.start.value = second(step * Math.floor(start / step));
  fields.end.value = second(step * Math.ceil(end / step));
  showMarked();
}

export function leadTo(period, marked = true) {
  const room = Math.max(period.end - period.start, 300);
  zoom(period.start - room, period.end + room);
  if (marked) mark(period, true);
  frame.focus({ preventScroll: true });
  frame.parentElement.scrollIntoView({ block: "nearest" });
}

function markAndAsk(period) {
  mark(period);
  fields.reason.focus();
}

const KEYS = {
  ArrowLeft: () => move(-0.25, 0.75),
  ArrowRight: () => move(0.25, 1.25),
  "+": zoomIn,
  "=": zoomIn,
  "-": () => move(-0.5, 1.5),
  0: () => zoom(0, Infinity),
  m: () => markAndAsk(view()),
};

/** Towards the marked period, where there is one in view. */
function zoomIn() {
  const { start, end } = view();
  const middle = $("#band").hidden ? (start + end) / 2 : (typed(fields.start) + typed(fields.end)) / 2;
  zoom(middle - (end - start) / 4, middle + (end - start) / 4);
}

function timeAt(event) {
  const [{ start, end }, { left, width }] = [view(), area($("#time-plot"))];
  const share = (event.clientX - frame.getBoundingClientRect().left - left) / width;
  return start + Math.max(0, Math.min(1, share)) * (end - start);
}

function drag(down) {
  if (down.button || down.target.closest(".legend, .legend2")) return;
  const period = (event) => [timeAt(down), timeAt(event)].sort((one, other) => one - other);
  down.preventDefault();
  frame.focus({ preventScroll: true });
  frame.setPointerCapture(down.pointerId);
  frame.onpointermove = (event) => showBand(...period(event));
  frame.onpointerup = frame.onpointercancel = (up) => {
    frame.onpointermove = frame.onpointerup = frame.onpointercancel = null;
    const [start, end] = period(up);
    showMarked();
    if (up.type === "pointercancel" || Math.abs(up.clientX - down.clientX) < CLICK_PX) return;
    if (($("[name=drag]:checked").value === "zoom") !== up.shiftKey) zoom(start, end);
    else markAndAsk({ start, end });
  };
}

frame.addEventListener("pointerdown", drag);
frame.addEventListener("dblclick", KEYS[0]);
frame.addEventListener("keydown", (event) => {
  const action = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
for (const each of document.querySelectorAll("[data-key]")) each.onclick = KEYS[each.dataset.key];
fields.start.oninput = fields.end.oninput = showMarked;
$("#fit").onchange = redraw;
$("#time-plot").addEventListener("resized", showMarked);
