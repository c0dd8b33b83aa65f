// The campaign and the chosen instrument, which Review and Issue share.

import { $, UNIT, fill, fixed, make, prose, tag } from "./dom.js";
import { act, get, isWorking, pause, post, say } from "./server.js";

export let campaign = null;
let serial = null;
const listeners = [];

export const onChange = (listener) => listeners.push(listener);
export const chosen = () => campaign.instruments.find((each) => each.serial === serial) ?? campaign.instruments[0];
export const verdict = (result) => (result.conforms ? tag("good", "Conforms") : tag("poor", "Does not conform"));

export function headline(result) {
  const at = result.stated_temperature === null ? "" : `, at ${fixed(result.stated_temperature, 1)} °C`;
  return [
    make(
      "div.beside",
      make("h1", result.serial, " ", make("small", result.control ? "control" : result.model)),
      verdict(result),
    ),
    make("p", make("span.value", result.stated ?? "No value"), result.stated && ` ${UNIT}`),
    result.stated && make("p", `U = ${result.percent} % with k = ${result.coverage_factor}${at}`),
  ];
}

function choice(result) {
  const heeded = result.findings.filter((finding) => finding.kind === "advice").length;
  const onclick = () => {
    if (isWorking()) return; // its answer belongs under this instrument
    serial = result.serial;
    take(campaign);
    $("#instruments [aria-pressed=true]").focus();
  };
  return make(
    "button",
    { onclick, ariaPressed: result === chosen() },
    make("b", result.serial),
    make("span", result.stated ?? "no value"),
    result.conforms && heeded ? tag("heed", heeded > 1 ? `${heeded} findings` : "1 finding") : verdict(result),
  );
}

export function take(shown) {
  if (shown?.revision !== campaign?.revision) $("#outdated").hidden = true;
  campaign = shown;
  $("#no-campaign").hidden = Boolean(shown);
  for (const part of document.querySelectorAll(".needs-campaign")) part.hidden = !shown;
  const name = shown ? [shown.file, shown.site, shown.title].filter(Boolean).join(" · ") : "";
  Object.assign($("#campaign-name"), { textContent: name, title: name });
  fill($("#instruments"), shown?.instruments.map(choice));
  if (shown) listeners.forEach((listener) => listener());
}

async function load(asked) {
  try {
    take(await asked);
  } catch (error) {
    take(null);
    $("#no-campaign h1").textContent = "There is nothing to review yet";
    fill($("#no-campaign p"), prose(error.message));
    $("#no-campaign button").hidden = false;
  }
}

export const readAgain = () => load(post("read"));

/** Notices an editor, a pull from the command line, another window of this page, and a server that has gone. */
async function check() {
  const before = campaign;
  const state = await get("state");
  if (!state.revision || isWorking() || campaign !== before) return;
  if (state.revision !== campaign?.revision) {
    await load(get("campaign"));
    if (before) say("The campaign was changed in another window. This is how it stands now.", "warn");
  }
  $("#outdated").hidden = !state.outdated;
}

export async function follow() {
  take(null);
  for (const each of document.querySelectorAll(".read-again")) each.onclick = () => act("reading", readAgain);
  await load(get("campaign"));
  while (true) {
    await pause(2);
    if (!document.hidden) await check().catch(() => {}); // its banner says so
  }
}
