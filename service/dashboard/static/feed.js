// Follows the change feed. It uses fetch, since EventSource cannot send an API key.

import { request } from "./api.js";
import { nextEvent, sleep } from "./timing.js";

/**
 * Calls `onChange` for each change, and resumes after any break. A browser allows six connections to a host, so a
 * hidden tab gives its own back.
 */
export async function followChanges(path, signal, onChange) {
  let headers = {};
  while (!signal.aborted) {
    if (document.hidden) await nextEvent(document, "visibilitychange");
    const connection = new AbortController();
    const open = AbortSignal.any([signal, connection.signal]);
    document.addEventListener("visibilitychange", () => connection.abort(), { signal: open });
    try {
      for await (const { event, id, data } of events(
        await request("GET", `${path}/changes`, { headers, signal: open }),
      )) {
        if (id) headers = { "Last-Event-ID": id };
        if (event === "change") onChange(JSON.parse(data));
      }
    } catch {
      // The page also polls, and reports from there what is wrong.
    }
    connection.abort();
    await sleep(1500);
  }
}

async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const blocks = (rest + part.value).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks) {
      yield Object.fromEntries(block.split("\n").map((line) => line.match(/^([^:]*):? ?(.*)$/s).slice(1)));
    }
  }
}
