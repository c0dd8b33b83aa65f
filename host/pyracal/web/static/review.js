// What stands beside the plots, and the edits of the campaign.

import { campaign, chosen, headline, onChange, take, verdict } from "./campaign.js";
import {
  $,
  UNIT,
  button,
  capital,
  digits,
  during,
  fill,
  fixed,
  list,
  make,
  offer,
  onSubmit,
  prose,
  signed,
  table,
  tag,
} from "./dom.js";
import { act, post } from "./server.js";
import { leadTo, redraw, showMarked } from "./timeline.js";

const KINDS = { departure: ["poor", "Does not conform"], advice: ["heed", "Advice"], note: ["plain", "Note"] };
const VERDICTS = {
  met: ["good", "Met"],
  MISSED: ["poor", "Missed"],
  advice: ["heed", "Advice"],
  operator: ["plain", "Confirm"],
  idle: ["plain", "No series"],
};
const PERIODS_SHOWN = 4;
const fields = $("#exclude").elements;
let changedTo = null; // the revision that the figures before and after belong to

function period(each, ...buttons) {
  return make(
    "div.beside",
    make("span", `${during(each)} UTC`, make("small", each.reason)),
    make("span.whole", buttons),
  );
}

function periodsOf({ periods, more_periods: more }) {
  const lines = periods.map((each) =>
    period(
      each,
      button("Show", () => leadTo(each), `Show ${during(each)}`),
    ),
  );
  const rest = lines.splice(PERIODS_SHOWN);
  const beyond = more > 0 && make("p.quiet", `And ${more} that are not listed.`);
  return [
    lines,
    rest.length > 0 && make("details", make("summary", `${rest.length + more} more periods`), rest, beyond),
  ];
}

function finding(each) {
  const [advice, ...lines] = each.advice.split("\n");
  return [
    make("div", tag(...KINDS[each.kind]), " ", make("code", each.code)),
    make("p", each.text),
    lines.length
      ? make("details", make("summary", "What to do"), advice, make("pre", lines.join("\n")))
      : advice && make("p.quiet", prose(advice)),
    periodsOf(each),
  ];
}

function exclusion(each) {
  const remove = () => edit("include", { serial: each.serial, index: each.index }, `Took back ${during(each)} UTC.`);
  return period(
    { ...each, reason: `${each.serial ?? "All instruments"}: ${each.reason}` },
    button("Show", () => leadTo(each, false), `Show excluded ${during(each)}`),
    " ",
    button("Remove", remove, `Remove ${during(each)}`),
  );
}

function requirements(result) {
  const row = (each) => [
    tag(...VERDICTS[each.verdict]),
    capital(each.text),
    each.found,
    make("span.whole", each.clause),
  ];
  return table(["", "Asked for", "Found", "By"], result.requirements.map(row));
}

function budget(result) {
  if (!result.budget.length) return make("p.quiet", "There is no value, and so no budget.");
  const rows = result.budget.map((term) => {
    const bar = make("span.share");
    bar.style.width = `${term.share_percent}%`;
    const size = `${+term.size.toPrecision(2)} ${term.unit}, ${term.distribution}; ${term.assumed ? "assumed: " : ""}${term.source}`;
    return [
      [term.name, term.assumed && " *", make("small", size)],
      fixed(term.standard_percent, 3),
      [fixed(term.share_percent, 1), bar],
    ];
  });
  const floor = result.floored ? ", raised to the laboratory's CMC" : "";
  const total = `Combined ${fixed(result.standard_percent, 3)} %; k = ${result.coverage_factor}; U = ${result.percent} %${floor}.`;
  return [
    table(["Term", "u %>", "Share %>"], rows),
    make("p", make("b", total)),
    make("p.quiet", "* Assumed: a default, where the campaign states nothing."),
  ];
}

function beforeAndAfter({ before, after }) {
  const both = (show) => [show(before), show(after)];
  const moved = before.sensitivity && after.sensitivity && 100 * (after.sensitivity / before.sensitivity - 1);
  return [
    table(
      [before.serial, "Before>", "After>"],
      [
        [UNIT, ...both((side) => digits(side.sensitivity))],
        ["U %", ...both((side) => fixed(side.expanded_uncertainty_percent, 3))],
        ["Series", ...both((side) => side.series_used)],
        ...(before.conforms === after.conforms ? [] : [["Verdict", ...both(verdict)]]),
      ],
    ),
    moved !== null && make("p.quiet", `The value moved by ${signed(moved, 3)} %.`),
  ];
}

/** The instrument in view comes first; of the others, those whose result has changed. */
function showChange(change, text) {
  const own = change.find(({ after }) => after.serial === chosen().serial);
  const others = change.filter((each) => each !== own && JSON.stringify(each.before) !== JSON.stringify(each.after));
  const head = make("div.row.tools", make("h2", "Saved"), campaign.can_undo && button("Undo", undo));
  const rest =
    others.length > 0 &&
    make(
      "details",
      make("summary", `It also changes ${others.map(({ after }) => after.serial).join(", ")}`),
      others.map(beforeAndAfter),
    );
  fill($("#change"), head, make("p", text), beforeAndAfter(own), rest);
  $("#change").hidden = false;
  $("#change").focus();
}

function edit(name, body, text, then = () => {}) {
  return act("computing", async () => {
    const answer = await post(name, { revision: campaign.revision, ...body });
    changedTo = answer.campaign.revision;
    then();
    take(answer.campaign);
    showChange(answer.change, text);
  });
}

const undo = () => edit("undo", {}, "The last change was undone.");

function exclude() {
  const [start, end, reason] = [fields.start.value, fields.end.value, fields.reason.value];
  const serial = fields.whose.value === "own" ? chosen().serial : JSON.parse(fields.whose.value);
  edit(
    "exclude",
    { serial, start, end, reason },
    `Excluded ${start} to ${end} for ${serial ?? "all instruments"}.`,
    () => {
      fields.start.value = fields.end.value = fields.reason.value = "";
      fields.whose.value = "own";
      showMarked();
    },
  );
}

export function show() {
  if (!campaign || $("#review").hidden) return;
  const result = chosen();
  const deviation = result.standard_deviation_percent;
  const used = `${result.series_used} of ${result.series} series${deviation === null ? "" : `, deviating by ${fixed(deviation, 2)} %`}`;
  fill($("#result"), headline(result), make("p.quiet", `${used}; ${result.readings_used} readings`));
  fill($("#findings"), list(result.findings.map(finding), "None."));
  fill(
    $("#excluded"),
    list(result.excluded.map(exclusion), "Nothing. Drag over a period in the plot, and give a reason."),
  );
  fill($("#requirements"), requirements(result));
  fill($("#budget"), budget(result));
  const references = campaign.references.map(({ serial, role }) => [JSON.stringify(serial), `${serial} (${role})`]);
  offer(fields.whose, [["own", result.serial], ...references, ["null", "all instruments"]]);
  $("#undo").disabled = !campaign.can_undo;
  $("#change").hidden ||= changedTo !== campaign.revision;
  redraw();
}

onChange(show);
onSubmit($("#exclude"), exclude);
$("#undo").onclick = undo;
