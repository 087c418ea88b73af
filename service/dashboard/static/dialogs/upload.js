// Sends a file as one batch. Its bytes go as they are, so that the service detects the encoding and the layout.

import { request } from "../api.js";
import { fill, html } from "../dom.js";
import { number } from "../format.js";
import { exampleTable } from "../kinds.js";
import { button, dialog, field, form } from "../widgets.js";

const TYPES = new Map([
  ["csv", "text/csv"],
  ["txt", "text/csv"],
  ["tsv", "text/tab-separated-values"],
  ["tab", "text/tab-separated-values"],
  ["json", "application/json"],
  ["jsonl", "application/jsonl"],
  ["ndjson", "application/jsonl"],
]);
// No service can be set to take a larger body.
const MOST_BYTES = 256 << 20;

export function askForFile({ name, path, config }) {
  const file = html("input", { type: "file", required: true });
  const encoding = html("input", { placeholder: "detected", pattern: "[\\w.:\\-]*", spellcheck: "false" });
  const outcome = html("div", { role: "status" });
  const command = `keepset import ${name} FILE`;

  async function submit() {
    const [chosen] = file.files;
    const type = TYPES.get(chosen.name.toLowerCase().replace(/\.gz$/, "").split(".").at(-1));
    fill(outcome, html("progress", { "aria-label": "Uploading" }));
    try {
      if (!type)
        throw new Error(`The name must end in .csv, .tsv, .json or .jsonl. For other formats, run: ${command}`);
      const body = await unzipped(chosen, command);
      const headers = { "Content-Type": encoding.value ? `${type}; charset=${encoding.value}` : type };
      const response = await request("POST", `${path}/events`, { body, headers });
      const notes = response.headers.get("Keepset-Note");
      fill(outcome, html("p.success", summary(await response.json())), notes && html("p.note", notes));
    } catch (error) {
      fill(outcome);
      throw error;
    }
  }

  const fields = [
    field("File", file, "CSV, TSV, JSON or JSON Lines, gzipped or not. All of it goes in, or none."),
    html("p", "A table for this instance starts like this. Other columns become meta."),
    html("pre", exampleTable(config)),
    html("p.note", "For columns with other names, edge lists and .npy files, run ", html("code", command)),
    field("Encoding", encoding, "Needed only for a code page that is not Western, such as windows-1250."),
    outcome,
  ];
  dialog("Upload a file", (close) => form(fields, [html("button.primary", "Upload"), button("Done", close)], submit));
}

async function unzipped(file, command) {
  const unreadable = () =>
    Promise.reject(new Error(`${file.name} cannot be read. It is damaged, or changed since you chose it.`));
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer().catch(unreadable));
  const stream =
    first === 0x1f && second === 0x8b ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file.stream();
  const [reader, parts] = [stream.getReader(), []];
  for (let size = 0; size <= MOST_BYTES; size += parts.at(-1).length) {
    const { done, value } = await reader.read().catch(unreadable);
    if (done) return new Blob(parts);
    parts.push(value);
  }
  throw new Error(`${file.name} is too large for one batch. Run: ${command}`);
}

function summary(written) {
  const counts = ["inserted", "replaced", "deleted", "missing", "expired"].filter((name) => written[name]);
  const done = counts.map((name) => `${number(written[name])} ${name}`).join(", ") || "The file holds no events";
  return `${done}. The value is ${number(written.value)}.`;
}
