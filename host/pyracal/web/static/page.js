// Shows the view that the address names.

import { follow } from "./campaign.js";
import { $, capital } from "./dom.js";
import * as issue from "./issue.js";
import * as register from "./register.js";
import * as review from "./review.js";
import * as station from "./station.js";

const VIEWS = { station, review, issue, register };

function show() {
  const shown = Object.keys(VIEWS).find((name) => location.hash === `#${name}`) ?? "review";
  for (const name of Object.keys(VIEWS)) {
    $(`#${name}`).hidden = name !== shown;
    $(`nav [href="#${name}"]`).ariaCurrent = name === shown ? "page" : null;
  }
  $("#of-campaign").hidden = !["review", "issue"].includes(shown);
  document.title = `${capital(shown)} · pyracal`;
  scrollTo(0, 0);
  VIEWS[shown].show();
}

addEventListener("hashchange", show);
addEventListener("load", () => scrollTo(0, 0));
follow();
show();
