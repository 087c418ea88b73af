// Turns a list of options (see kinds.js) into fields, and what was typed in them into JSON. The service checks ranges.

import { html } from "./dom.js";
import { exact, parseExactly } from "./format.js";
import { field, select } from "./widgets.js";

function readNumber(text) {
  const typed = text.trim();
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(typed) || !Number.isFinite(Number(typed))) {
    throw new Error(`"${typed}" is not a number such as 1200 or 0.5`);
  }
  return exact(Number(typed), typed);
}

function readPairs(text) {
  const pairs = new Map();
  for (const line of text.split("\n").filter((line) => line.trim())) {
    const colon = line.lastIndexOf(":");
    if (colon < 0) throw new Error(`write "${line}" as a name, a colon and a number`);
    const name = line.slice(0, colon).trim();
    if (pairs.has(name)) throw new Error(`"${name}" is there twice`);
    pairs.set(name, readNumber(line.slice(colon + 1)));
  }
  return [...pairs];
}

const READERS = {
  number: readNumber,
  list: (text) => text.split(",").map(readNumber),
  map: (text) => Object.fromEntries(readPairs(text)),
  paths: (text) =>
    readPairs(text).map(([path, limit]) => ({ path: path.split("/").map((part) => part.trim()), limit })),
  json: parseExactly,
};

function control({ input, example, initial }) {
  if (Array.isArray(input)) return select(input);
  const attributes = { placeholder: example, spellcheck: "false" };
  return ["number", "list"].includes(input)
    ? html("input", { ...attributes, value: initial })
    : html("textarea", attributes);
}

/** `read()` gives the options that apply and are filled in, or throws an error that names the field. */
export function optionFields(options) {
  const controls = options.map(control);
  const fields = options.map((option, index) => field(option.label, controls[index], option.hint));

  function showThoseThatApply() {
    const typed = Object.fromEntries(options.map(({ name }, index) => [name, controls[index].value.trim()]));
    options.forEach(({ when }, index) => (fields[index].hidden = Boolean(when && !when(typed))));
  }

  function read() {
    const values = {};
    options.forEach(({ name, label, input }, index) => {
      const text = controls[index].value.trim();
      try {
        if (text && !fields[index].hidden) values[name] = Array.isArray(input) ? text : READERS[input](text);
      } catch (error) {
        throw new Error(`${label}: ${error.message}`);
      }
    });
    return values;
  }

  showThoseThatApply();
  return { node: html("div.fields", { oninput: showThoseThatApply }, fields), read };
}
