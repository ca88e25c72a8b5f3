// The HTML report: the view of one result, whose place is kept in the address.

import { find } from "./dom.js";
import { ResultView } from "./view.js";

/** @type {unknown} */
const embedded = JSON.parse(find("#data").textContent);
const reported = /** @type {PageData} */ (embedded);

let addressTimer = 0;
const report = new ResultView(step => {
  // Browsers limit how often the address may change.
  clearTimeout(addressTimer);
  const address = `#show=${report.run.schedule.kind}&step=${step}`;
  addressTimer = window.setTimeout(() => history.replaceState(null, "", address), 50);
});

function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const selected = (reported.schedules ?? []).findIndex(schedule => schedule.kind === address.get("show"));
  const step = Number.parseInt(address.get("step") ?? "");
  report.load(reported, Math.max(0, selected), Number.isNaN(step) ? undefined : step);
}

document.addEventListener("keydown", event => report.press(event));
addEventListener("hashchange", followAddress);
followAddress();
