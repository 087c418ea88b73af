// The instance's config.

import { html } from "../dom.js";
import { number, pretty } from "../format.js";
import { card } from "../widgets.js";

const MOST_ENTRIES = 50;

export const configPanel = (config) =>
  card("Config", null, html("pre.config", { tabindex: 0 }, pretty(abridged(config))));

/** An audience or a table of weights can have millions of entries. */
function abridged(value) {
  if (value === null || typeof value !== "object" || JSON.isRawJSON?.(value)) return value;
  const entries = Object.entries(value);
  if (entries.length > MOST_ENTRIES) return `(${number(entries.length)} entries)`;
  return Array.isArray(value)
    ? value.map(abridged)
    : Object.fromEntries(entries.map(([name, part]) => [name, abridged(part)]));
}
