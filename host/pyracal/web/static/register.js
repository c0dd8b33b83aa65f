// The register: searching, downloading, withdrawing, and an instrument's drift.

import { readAgain } from "./campaign.js";
import { $, UNIT, button, capital, digits, fill, fixed, make, onSubmit, signed, table, tag } from "./dom.js";
import { BLUE, ORANGE, axis, draw, plain } from "./plotting.js";
import { act, address, complain, get, post } from "./server.js";

const KINDS = { calibration: "good", verification: "heed", replaced: "plain", withdrawn: "poor" };
const words = $("#search").elements.words;
let searches = 0;
let withdrawing = null;

const status = (row) => tag(KINDS[row.status], capital(row.status));

export function downloads({ number, serial }) {
  return Object.entries({ pdf: "PDF", xml: "DCC" }).map(([kind, name]) =>
    make("a.button", name, {
      href: address("document", { number, serial, kind }),
      download: "",
      ariaLabel: `${name} of ${number}`,
    }),
  );
}

function fate(row) {
  if (row.withdrawn) return `${row.withdrawn}: ${row.withdrawn_because}`;
  return row.replaced_by ? `by ${row.replaced_by}` : row.replaces && `replaces ${row.replaces}`;
}

function askToWithdraw(row) {
  withdrawing = row;
  $("#withdraw h2").textContent = `Withdraw ${row.number} of ${row.serial}?`;
  $("#withdraw form").reset();
  $("#withdraw").showModal();
}

function certificate(row) {
  return [
    make("b.whole", row.number),
    row.serial,
    make("span.whole", row.date),
    row.documents ? row.customer : make("small", `entered from ${row.laboratory || "elsewhere"}`),
    row.stated,
    row.percent ?? "–",
    [status(row), make("small", fate(row))],
    make(
      "div.row",
      row.documents && downloads(row),
      button("Drift", () => showDrift(row.serial).catch(complain), `Drift of ${row.serial}`),
      Object.assign(
        button("Withdraw", () => askToWithdraw(row), `Withdraw ${row.number}`),
        { disabled: !row.stands },
      ),
    ),
  ];
}

async function search() {
  const mine = ++searches;
  const found = await get("certificates", { words: words.value });
  if (mine !== searches) return;
  const cut =
    found.count > found.rows.length ? ` The newest ${found.rows.length} are shown; search to find the others.` : "";
  $("#count").textContent =
    `${found.count || "No"} certificate${found.count === 1 ? "" : "s"}${words.value.trim() && " found"} in ${found.archive}.${cut}`;
  const heads = ["Certificate", "Serial", "Measured", "Customer", `${UNIT}>`, "U %>", "Status", ""];
  fill($("#certificates"), found.count > 0 && table(heads, found.rows.map(certificate)));
}

function plotDrift(good, trend) {
  const points = {
    name: "Sensitivity ± U",
    x: good.map((row) => row.date),
    y: good.map((row) => row.sensitivity),
    error_y: { array: good.map((row) => (row.sensitivity * row.expanded_uncertainty_percent) / 100), width: 6 },
    hovertext: good.map((row) => `${plain(row.number)}<br>${row.stated} ${UNIT}`),
    hoverinfo: "text",
    mode: "markers",
    marker: { color: BLUE, size: 10 },
  };
  const line = trend && {
    name: "Weighted trend",
    x: trend.date,
    y: trend.value,
    mode: "lines",
    line: { color: ORANGE, dash: "dash" },
  };
  const year = +good[0].date.slice(0, 4);
  const alone = good[0].date === good.at(-1).date && { range: [`${year}-01-01`, `${year + 1}-01-01`] };
  draw($("#drift-plot"), [points, line].filter(Boolean), {
    xaxis: axis("", { type: "date", ...alone }),
    yaxis: axis(`Sensitivity, ${UNIT}`),
  });
}

async function showDrift(serial) {
  const { rows, trend } = await get("drift", { serial });
  const good = rows.filter((row) => row.status === "calibration");
  $("#drift").hidden = false;
  $("#drift h2").textContent = `Drift of ${serial}`;
  $("#drift p").textContent = trend
    ? `Weighted trend: ${signed(trend.percent_a_year, 2)} % a year.`
    : "A trend needs two calibrations, half a year apart.";
  $("#drift-plot").hidden = !good.length;
  if (good.length) plotDrift(good, trend);
  const heads = [
    "Date",
    "Certificate",
    "Laboratory",
    `${UNIT}>`,
    "At °C>",
    "U %>",
    "Change %>",
    "En>",
    "In use>",
    "En to it>",
    "Advice",
  ];
  const cells = (row) => [
    ...[row.date, row.number, row.laboratory, row.stated, fixed(row.stated_temperature, 1), row.percent ?? "–"],
    ...[
      signed(row.change_percent, 2),
      signed(row.normalised_error, 2),
      digits(row.sensitivity_in_use),
      signed(row.en_in_use, 2),
    ],
    row.status === "calibration" ? row.advice : status(row),
  ];
  fill($("#drift .scrolls"), table(heads, rows.map(cells)));
  $("#drift").focus();
}

async function withdraw(reason) {
  const row = await post("withdraw", { number: withdrawing.number, serial: withdrawing.serial, reason });
  await Promise.all([show(), readAgain()]); // it may have been a reference's
  words.focus({ preventScroll: true }); // the button has gone with its row
  return [
    `Withdrew ${row.number} of ${row.serial}.${row.customer && ` Tell ${row.customer}.`} ${row.dependants}`,
    "warn",
  ];
}

export function show() {
  $("#drift").hidden = true;
  return search().catch(complain);
}

words.oninput = show;
onSubmit($("#search"), show);
onSubmit($("#withdraw form"), ({ reason }) => {
  $("#withdraw").close();
  act("withdrawing", () => withdraw(reason.value));
});
$("#withdraw [type=button]").onclick = () => $("#withdraw").close();
