// The station, live. It is asked only while this view is in sight.

import { readAgain } from "./campaign.js";
import {
  $,
  UNIT,
  capital,
  digits,
  fill,
  fixed,
  list,
  make,
  offer,
  onSubmit,
  prose,
  second,
  table,
  tag,
} from "./dom.js";
import { axis, dates, draw, plain, stroke } from "./plotting.js";
import { act, get, pause, post } from "./server.js";

const EVERY_S = 2;
const PATIENCE_S = 7; // a station is silent for a few seconds around a scan
const LEAST_SPAN_S = 300;
const MOST_SAMPLES = 900;
const note = $("#note").elements;
let samples = []; // each a time, and the instruments then; none at a break
let heard = null;
let watching = false;

function showLink(kind, title, ...lines) {
  const shown = [make("h1", title), ...lines.filter(Boolean).map((line) => make("p", prose(line)))];
  const text = shown.map((part) => part.textContent).join("");
  if ($("#link").textContent !== text) fill($("#link"), shown); // or it is read aloud again
  $("#link").className = `card ${kind}`;
  $("#station").classList.toggle("stale", Boolean(kind));
  for (const each of document.querySelectorAll("#commands button")) each.disabled = kind === "bad";
  for (const part of document.querySelectorAll("#station .live")) part.hidden = !heard;
}

function showAbsent(kind, title, why) {
  const since = heard && `Last heard at ${second(heard)} UTC. The figures below are from then, and are not live.`;
  if (samples.at(-1)?.instruments.length) samples.push({ time: samples.at(-1).time, instruments: [] });
  showLink(kind, title, why, since, "It is asked again every few seconds. A station that has power measures on alone.");
}

function facts({ journal, time, ...status }) {
  const tile = (name, value, more) => make("div.card", make("small", name), make("b", value), make("small", more));
  const { tracker, gps } = status;
  const free = `${Math.floor(journal.space / 1024)} kB free`;
  return [
    tile("Room left", "days" in journal ? `${journal.days} days` : free, "days" in journal && free),
    tile("Not yet pulled", journal.stored - journal.confirmed, `of ${journal.stored} records`),
    tile(
      "Clock, UTC",
      time ? second(time).slice(11) : "not set",
      time ? second(time).slice(0, 10) : "pyracal clock --set",
    ),
    status.method && [
      tile(
        "Last reading",
        status.reading_age === null ? "none yet" : `${status.reading_age} s ago`,
        `zero: ${status.zero}`,
      ),
      tile("Sun", `${fixed(status.elevation, 1)}°`, `air ${fixed(status.air, 1)} °C`),
    ],
    status.countdown > 0 && tile("This step", `${status.countdown} s`, "left"),
    tracker &&
      tile(
        "Tracker",
        tracker.on_sun ? "on the sun" : tracker.homed ? "off the sun" : "not homed",
        tracker.homed && tracker.angles.map((angle) => `${fixed(angle, 2)}°`).join(", "),
      ),
    "gps" in status && tile("GPS", gps ? "fix" : "no fix yet", gps?.map((angle) => `${fixed(angle, 4)}°`).join(", ")),
  ];
}

function signal(entry) {
  if (entry.fault) return tag("poor", entry.fault);
  return entry.address ? `${fixed(entry.irradiance, 1)} W/m²` : `${fixed(entry.microvolts, 1)} µV`;
}

function signals(instruments) {
  const bodies = instruments.some((entry) => typeof entry.body === "number");
  const row = (entry) => [
    [
      make("b", entry.serial),
      " ",
      make("span.quiet", `${entry.role}, ${entry.address ? `Modbus ${entry.address}` : `channel ${entry.channel}`}`),
    ],
    signal(entry),
    ...(bodies ? [fixed(entry.body, 1)] : []),
    ...(entry.role === "test" ? running(entry) : Array(6).fill("")),
  ];
  const heads = [
    "Serial",
    "Signal>",
    ...(bodies ? ["Body °C>"] : []),
    "F(j)>",
    "SD %>",
    "Rejected>",
    "Series>",
    "Mean F>",
    `${UNIT}>`,
  ];
  return table(heads, instruments.map(row));
}

function running({ factor, deviation, rejected, taken, series, mean_factor: mean }) {
  const spread = factor && deviation !== null ? 100 * deviation : null;
  return [
    digits(factor),
    fixed(spread, 2),
    taken === undefined ? "–" : `${rejected} of ${taken}`,
    series,
    digits(mean),
    digits(mean && 1 / mean),
  ];
}

function plot({ time, reading_age: age, instruments = [] }) {
  if (time && age !== null && instruments.length) {
    const earlier = samples.filter((sample) => sample.time < time - age); // a clock may have been set back
    samples = [...earlier, { time: time - age, instruments }].slice(-MOST_SAMPLES);
  }
  const x = dates(samples.map((sample) => sample.time));
  const traces = instruments.flatMap(({ serial, factor, mean_factor: mean }, index) => {
    const column = (key) =>
      samples.map((sample) => sample.instruments.find((each) => each.serial === serial)?.[key] ?? null);
    const shared = {
      name: plain(serial),
      legendgroup: `${index}`,
      x,
      mode: samples.length < 40 ? "lines+markers" : "lines",
      line: stroke(index),
      marker: { symbol: index % 8 },
    };
    const departures = column("factor").map((each) =>
      each && (mean || factor) ? 100 * (each / (mean || factor) - 1) : null,
    );
    return [
      { ...shared, y: column("microvolts") },
      { ...shared, y: departures, yaxis: "y2", showlegend: false },
    ];
  });
  const now = time ?? heard;
  const range = dates([Math.min(samples[0]?.time ?? now, now - LEAST_SPAN_S) - 5, now + 5]);
  draw($("#live-plot"), traces, {
    xaxis: axis("The station's time (UTC)", { type: "date", anchor: "y2", range, fixedrange: true }),
    yaxis: axis("Signal, µV", { domain: [0.54, 1] }),
    yaxis2: axis("F(j) from mean, %", { domain: [0, 0.46] }),
    margin: { l: 76, r: 12, t: 34, b: 64 },
    uirevision: true,
  });
}

function showStatus({ port, hello, status, calibrates }) {
  heard = Date.now() / 1000;
  const about = [`Station ${hello.station}`, hello.board, `firmware ${hello.firmware}`, status.method, port];
  showLink("", `● ${capital(status.state)}`, about.filter(Boolean).join(" · "));
  const instruments = status.instruments ?? [];
  const tests = instruments.filter((entry) => entry.role === "test");
  const missing = status.missing.length
    ? [`Optional libraries are missing: ${status.missing.join(", ")}; pyracal flash adds them.`]
    : [];
  const needs = (entry) => [
    make("b", entry.serial),
    " ",
    entry.lacks.length ? entry.lacks.join(", ") : tag("good", "The minimum is reached"),
  ];
  fill($("#facts"), facts(status));
  fill(
    $("#signals"),
    instruments.length ? signals(instruments) : make("p", "None yet: pyracal configure sends it a campaign."),
  );
  fill(
    $("#problems"),
    list(
      [...status.problems, ...missing].map((text) => [tag("poor", "Problem"), " ", text]),
      "None.",
    ),
  );
  fill($("#lacks"), list(calibrates ? tests.map(needs) : [], "Nothing is being calibrated."));
  const serials = tests.map(({ serial }) => [JSON.stringify(serial), `the certificate of ${serial}`]);
  offer(note.whose, [["", "no certificate"], ["null", "all certificates"], ...serials]);
  $("#prompt").hidden = !status.prompt;
  $("#prompt p").textContent = status.prompt?.text;
  $("#prompt button").onclick = () => act("confirming", () => post("proceed", { id: status.prompt.id }));
  plot(status);
}

const SHOW = {
  up: showStatus,
  gone: ({ why }) => showAbsent("bad", heard ? "✕ The station is gone" : "✕ No station", why),
  busy: ({ why }) => showAbsent("warn", "! The port is in use", why),
  pulling: ({ share }) => showLink("info", "Pulling", `${Math.round(100 * share)} % of the new records are copied.`),
};

async function look() {
  const late = setTimeout(() => showAbsent("bad", "✕ The station does not answer"), 1000 * PATIENCE_S);
  const seen = await get("station").catch((error) => ({ link: "gone", why: error.message }));
  clearTimeout(late);
  SHOW[seen.link](seen);
}

export async function show() {
  if (watching || document.hidden || $("#station").hidden) return;
  watching = true;
  showLink("info", "Asking the station…", heard && `The figures below are from ${second(heard)} UTC.`);
  try {
    while (!document.hidden && !$("#station").hidden) {
      await look();
      await pause(EVERY_S);
    }
  } finally {
    watching = false;
  }
}

async function pull() {
  const { lines, complete } = await post("pull");
  await readAgain();
  return [lines.join("\n"), complete && lines.length === 1 ? "info" : "warn"];
}

async function addNote() {
  const whose = note.whose.value;
  const said = await post("note", {
    text: note.text.value,
    certificate: Boolean(whose),
    serial: JSON.parse(whose || "null"),
  });
  $("#note").reset();
  note.whose.value = "";
  return said;
}

document.addEventListener("visibilitychange", show);
$("#pull").onclick = () => act("pulling", pull);
$("#start").onclick = () => act("starting", () => post("start"));
$("#stop").onclick = () => act("stopping", () => post("stop"));
onSubmit($("#note"), () => act("adding the note", addNote));
