// Previewing a draft, and issuing it.

import { campaign, chosen, headline, onChange, take } from "./campaign.js";
import { $, fill, make, onSubmit, prose, table, tag } from "./dom.js";
import { downloads } from "./register.js";
import { act, address, post } from "./server.js";

const reason = $("#draft").elements.reason;
let shownFor = null; // the revision and serial that the view belongs to
let draft = null;

const subject = () => `${campaign.revision} ${chosen().serial}`;

function explain(...children) {
  fill($("#proposal"), children);
  $("#proposal").hidden = false;
  $("#proposal").focus();
}

function forget() {
  draft = null;
  $("#issue-it").disabled = true;
}

function howToReplace({ takes_reason: takesReason }) {
  if (takesReason) return "To replace it, give a reason and preview again.";
  return "A reason given here cannot replace it, as this may be a slip. It takes the instrument's own keys in the campaign file.";
}

function whatItDoes(seen) {
  if (!seen.earlier) return "It replaces nothing: these measurements have no certificate yet.";
  const number = make("b.whole", seen.earlier);
  const fate = seen.withdrawn ? "was withdrawn" : "then becomes void";
  if (seen.action === "issue") return ["It would replace ", number, `, which ${fate}.`];
  if (seen.withdrawn) return [number, ` was withdrawn, and this result does not correct it. ${howToReplace(seen)}`];
  if (seen.action === "hold") return [number, ` stands, and says something else. ${howToReplace(seen)}`];
  if (seen.differences.length) return [number, " stands, with the same result."];
  return [number, " stands, and says the same. There is nothing to issue."];
}

function proposal(seen) {
  const rows = seen.differences.map(({ what, was, now }) => [make("b", what), was, now]);
  const state = seen.can_be_issued
    ? tag("good", "Ready")
    : seen.action === "keep"
      ? tag("plain", "Issued before")
      : tag("heed", "Cannot be issued yet");
  return [
    make("div.beside", make("h2", "If you issue it"), state),
    seen.missing.length > 0 &&
      make(
        "p",
        `It stays a draft, as it lacks ${seen.missing.join(", ")}. Add that to ${campaign.file}, under [laboratory], [customer] or the reference, and read it again.`,
      ),
    !chosen().conforms &&
      make(
        "p",
        "The result does not conform, so the document is no calibration certificate, and lists the departures.",
      ),
    make("p", whatItDoes(seen)),
    seen.action === "issue" &&
      seen.reason &&
      make(
        "p",
        `The reason that it prints${seen.takes_reason ? "" : ", from the campaign file"}: `,
        make("b", seen.reason),
      ),
    rows.length > 0 && table(["", "Was", "Now"], rows),
    seen.advice && make("p.quiet", prose(seen.advice)),
    seen.warnings.map((text) => make("p", tag("heed", "Warning"), " ", text)),
  ];
}

async function preview() {
  forget();
  const asked = subject();
  const seen = await post("preview", { revision: campaign.revision, serial: chosen().serial, reason: reason.value });
  if (asked !== subject()) return;
  const src = address("draft.pdf", { key: seen.key });
  const link = make("a", "Open it in its own tab", { href: src, target: "_blank" });
  fill(
    $("#sheet"),
    make("div.row.tools", make("h2", "Draft"), link),
    make("iframe", { src: `${src}#navpanes=0&view=FitH`, title: "The draft" }),
  );
  $("#replacing").hidden = !seen.takes_reason;
  explain(proposal(seen));
  draft = seen;
  $("#issue-it").disabled = !seen.can_be_issued;
}

/** With no answer, it may have been issued all the same. */
function refused(error) {
  const state = $("#unreachable").hidden ? tag("poor", "Not issued") : tag("heed", "Look in the register");
  explain(make("div.beside", make("h2", "Issuing"), state), make("p", prose(error.message)));
  throw error;
}

async function issue() {
  const { key, serial } = draft;
  forget();
  const issued = await post("issue", { key }).catch(refused);
  take(issued.campaign);
  fill(
    $("#sheet"),
    make("h2", "Issued"),
    make("iframe", {
      src: `${address("document", { number: issued.number, serial, kind: "pdf", shown: true })}#navpanes=0&view=FitH`,
      title: "The certificate",
    }),
  );
  explain(
    make("div.beside", make("h2", `Certificate of ${serial}`), tag("good", "Issued")),
    make("p", make("b", issued.text)),
    make("p.quiet", issued.written),
    issued.advice && make("p", prose(issued.advice)),
    make("div.row", downloads({ number: issued.number, serial })),
  );
}

export function show() {
  if (!campaign || shownFor === subject()) return;
  shownFor = subject();
  forget();
  reason.value = "";
  $("#proposal").hidden = $("#replacing").hidden = true;
  fill($("#to-issue"), headline(chosen()));
  fill(
    $("#sheet"),
    make("h2", "Draft"),
    make("p.quiet", "Preview shows the draft here, and what it would replace. It issues nothing."),
  );
}

onChange(show);
onSubmit($("#draft"), () => act("typesetting the draft", preview));
reason.oninput = forget; // the reason is printed, so it must be previewed too
$("#issue-it").onclick = () => act("issuing", issue);
