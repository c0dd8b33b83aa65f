// Asks pyracal, and tells the user how it went.

import { $, capital, fill, prose } from "./dom.js";

const SHOWN_MS = 8000;
let working = false;
let timer;

async function ask(address, options) {
  const response = await fetch(`api/${address}`, options).catch(() => null);
  const answered = response?.headers.get("content-type") === "application/json";
  $("#unreachable").hidden = answered || response?.status === 413;
  if (!answered) throw new Error(response ? await response.text() : "pyracal does not answer.");
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const address = (name, query) => `api/${name}?${new URLSearchParams(query)}`;
export const get = (name, query = {}) => ask(`${name}?${new URLSearchParams(query)}`);
export const post = (name, body = {}) =>
  ask(name, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

/** Only good news goes away by itself. */
export function say(text, kind = "info", stays = kind !== "info") {
  clearTimeout(timer);
  Object.assign($("#message"), { hidden: !text, className: `bar ${kind}` });
  fill($("#message .text"), prose(text ?? ""));
  if (!stays) timer = setTimeout(say, SHOWN_MS);
}

export const complain = (error) => say(`Not done: ${error.message}`, "bad");
export const isWorking = () => working;

/** One action at a time, so that a double click does nothing twice. It may give the arguments of `say`. */
export async function act(doing, action) {
  if (working) return;
  working = document.body.ariaBusy = true;
  say(`${capital(doing)}…`, "info", true);
  try {
    say(...[await action()].flat());
  } catch (error) {
    complain(error);
  } finally {
    working = document.body.ariaBusy = false;
  }
}

export const pause = (seconds) => new Promise((resume) => setTimeout(resume, 1000 * seconds));

$("#message button").onclick = () => say();
