// One instance, live.
//
// The feed brings each change of the solution at once. The bound and the counts also move without one, so the
// numbers are polled too. The costly details are fetched only when the version has moved.

import { call, instancePath, request } from "../api.js";
import { confirmDrop } from "../dialogs/drop.js";
import { showElement } from "../dialogs/element.js";
import { askToOptimize } from "../dialogs/optimize.js";
import { askForFile } from "../dialogs/upload.js";
import { fill, html } from "../dom.js";
import { followChanges } from "../feed.js";
import { parseExactly, words } from "../format.js";
import { History } from "../history.js";
import { changesPanel } from "../panels/changes.js";
import { chartPanel } from "../panels/chart.js";
import { configPanel } from "../panels/config.js";
import { jobPanel } from "../panels/job.js";
import { limitsPanel } from "../panels/limits.js";
import { membersPanel } from "../panels/members.js";
import { numbersPanel } from "../panels/numbers.js";
import { picturePanel } from "../panels/picture.js";
import { structurePanel } from "../panels/structure.js";
import { rank } from "../pictures/marks.js";
import { repeat } from "../timing.js";
import { alertBox, button } from "../widgets.js";

export async function instancePage(name, { signal, mayWrite, reload }) {
  const path = instancePath(name);
  const get = (part) => call("GET", `${path}/dashboard/${part}`, { signal });
  let latest = await get("numbers");
  const { config } = parseExactly(await (await request("GET", path, { signal })).text());
  const instance = { name, path, config, incarnation: latest.incarnation };
  const history = new History(name, latest.incarnation);

  const upload = (kind) => mayWrite && button("Upload a file", () => askForFile(instance), kind);
  const [numbers, chart, changes] = [numbersPanel(), chartPanel(history), changesPanel()];
  const job = jobPanel(instance, signal);
  const detailed = [picturePanel(upload("primary")), membersPanel(), limitsPanel(), structurePanel()];
  const [picture, members, limits, structure] = detailed.map((panel) => panel.node);
  const [status, error, detailsError] = [html("span.status", { role: "status" }), alertBox(), alertBox()];
  let [paused, pressed, shownVersion] = [false, false, null];

  function setStatus(label, kind, message) {
    status.dataset.kind = kind;
    if (status.textContent !== label) fill(status, label);
    if (error.textContent !== (message ?? "")) fill(error, message);
  }

  function showNumbers() {
    history.record(latest);
    history.save();
    if (latest.stale) setStatus("Stale", "bad", "The store does not answer, so these may not be the latest numbers.");
    else setStatus(paused ? "Paused" : "Live", paused ? "idle" : "good");
    if (paused) return;
    numbers.show(latest);
    chart.show();
  }

  async function poll() {
    latest = await get("numbers");
    if (latest.incarnation === instance.incarnation) showNumbers();
    else reload();
  }

  function pollFailed(problem) {
    if (problem.code === "instance_not_found") reload();
    else setStatus("Reconnecting", "bad", `${problem.message} Trying again.`);
  }

  // Nothing is redrawn under a pressed button, which would swallow the click.
  async function refreshDetails() {
    if (paused || pressed) return;
    changes.show();
    if (shownVersion === latest.version) return;
    const details = await get("details");
    fill(detailsError);
    if (paused || pressed) return;
    shownVersion = details.version;
    if (details.version > latest.version) latest = details;
    rank(details.members);
    for (const panel of detailed) panel.show(details);
  }

  function onChange(change) {
    history.record(change);
    changes.record(change);
  }

  const pause = button("Pause", () => {
    paused = !paused;
    fill(pause, paused ? "Resume" : "Pause");
    showNumbers();
  });
  const actions = [
    pause,
    upload(),
    mayWrite && button("Drop", () => confirmDrop(instance)),
    mayWrite && button("Optimize", () => askToOptimize(instance, job.follow), "primary"),
  ];

  for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
    addEventListener(type, ({ buttons }) => (pressed = buttons === 1), { signal });
  }
  function openElement({ target }) {
    const link = target.closest("[data-element]");
    if (link) showElement(instance, link.dataset.element);
  }
  addEventListener("click", openElement, { signal });

  showNumbers();
  followChanges(path, signal, onChange);
  repeat(signal, 700, poll, pollFailed);
  repeat(signal, 400, refreshDetails, (problem) => fill(detailsError, !error.textContent && problem.message));
  return [
    html("div.heading", html("h1", name), status, chips(config), html("div.actions", actions)),
    error,
    detailsError,
    job.node,
    numbers.node,
    html(
      "div.grid",
      picture,
      html("div.stack", chart.node, changes.node),
      members,
      limits,
      structure,
      configPanel(config),
    ),
  ];
}

function chips({ objective, constraint }) {
  const labels = [objective.type, objective.similarity, constraint.type].filter((label) => typeof label === "string");
  return html(
    "span.chips",
    labels.map((label) => html("span.chip", words(label))),
  );
}
