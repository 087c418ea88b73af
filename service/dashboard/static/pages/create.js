// The form that creates an instance. Editing its JSON reaches what has no field, such as a plug-in's type.

import { instancePath, request } from "../api.js";
import { fill, html } from "../dom.js";
import { pretty, words } from "../format.js";
import { CONSTRAINTS, OBJECTIVES, TUNING, WINDOW } from "../kinds.js";
import { optionFields } from "../options.js";
import { card, empty, field, form } from "../widgets.js";

export function createPage({ mayWrite }) {
  if (!mayWrite) return empty("This key may only read", "Creating an instance takes the full API key.");
  const name = html("input", {
    required: true,
    autofocus: true,
    maxlength: 128,
    pattern: "[A-Za-z0-9][A-Za-z0-9_.\\-]*",
  });
  const [objective, constraint] = [chooser("objective", OBJECTIVES), chooser("constraint", CONSTRAINTS)];
  const [tuning, expiry] = [optionFields(TUNING), optionFields(WINDOW)];
  const json = html("textarea.json", {
    "aria-label": "Config as JSON",
    spellcheck: "false",
    oninput: () => (mistake = null),
  });
  let mistake = null;

  function writeJson() {
    try {
      const kept = expiry.read();
      const config = { objective: objective.read(), constraint: constraint.read(), ...tuning.read() };
      json.value = pretty(Object.keys(kept).length ? { ...config, window: kept } : config);
      mistake = null;
    } catch (error) {
      mistake = error;
    }
  }

  async function submit() {
    if (mistake) throw mistake;
    await request("PUT", instancePath(name.value), { json: json.value });
    location.hash = `#/instances/${name.value}`;
  }

  const step = (title, ...body) => card(title, null, html("div.padded", body));
  const steps = html(
    "div.stack",
    { oninput: (event) => event.target !== name && writeJson() },
    step("Instance", field("Name", name, "Letters, digits, dots, dashes and underscores.")),
    step("What makes a subset good", objective.node),
    step("Which subsets are allowed", constraint.node),
    step("Window and tuning", expiry.node, tuning.node),
  );
  const preview = step("What is sent", json, html("p.note", "You may edit it. Changing a field writes it afresh."));
  const buttons = [html("button.primary", "Create instance"), html("a.button", { href: "#/" }, "Cancel")];
  writeJson();
  return [html("div.heading", html("h1", "New instance")), form(html("div.composer", steps, preview), buttons, submit)];
}

function chooser(part, kinds) {
  const options = html("div");
  let type, fields;
  function choose(chosen) {
    [type, fields] = [chosen, optionFields(kinds[chosen].options)];
    fill(options, fields.node);
  }
  choose(Object.keys(kinds)[0]);
  const tiles = Object.entries(kinds).map(([value, { about }]) => {
    const radio = html("input", {
      type: "radio",
      name: part,
      value,
      checked: value === type,
      oninput: () => choose(value),
    });
    return html("label.tile", radio, html("strong", words(value)), html("small", about));
  });
  const node = [html("div.tiles", { role: "radiogroup", "aria-label": part }, tiles), options];
  return { node, read: () => ({ type, ...fields.read() }) };
}
