// The small pieces that pages share.

import { fill, html } from "./dom.js";
import { percent } from "./format.js";

export const card = (title, tools, ...body) =>
  html("section.card", { "aria-label": title }, html("header", html("h2", title), tools), body);

export const empty = (title, text, ...more) => html("div.empty", html("h3", title), text && html("p", text), more);

export const button = (label, onclick, kind = "plain") => html(`button.${kind}`, { type: "button", onclick }, label);

export const field = (label, control, hint) =>
  html("div.field", html("label", html("span", label), control), hint && html("small", hint));

export const select = (choices) =>
  html(
    "select",
    choices.map((choice) => html("option", choice)),
  );

export const meter = (share, kind = "plain") =>
  html(`span.meter.${kind}`, html("span", { style: { width: percent(Math.min(1, share || 0)) } }));

/** Any node with `data-element` opens that element when it is clicked. */
export const elementLink = (id) => html("button.link", { type: "button", "data-element": id, title: id }, id);

/** `columns` are [heading, kind], and a cell's kind is its class. */
export function table(columns, rows) {
  const cells = (tag, values) =>
    html(
      "tr",
      columns.map(([, kind], index) => html(`${tag}.${kind}`, values[index])),
    );
  const head = html(
    "thead",
    cells(
      "th",
      columns.map(([heading]) => heading),
    ),
  );
  return html(
    "div.scroll",
    html(
      "table",
      head,
      html(
        "tbody",
        rows.map((row) => cells("td", row)),
      ),
    ),
  );
}

/** An error message, which takes no room until it has text. */
export const alertBox = () => html("p.alert", { role: "alert" });

/** A form whose `submit` may fail: the buttons wait for it, and its error shows above them. */
export function form(fields, buttons, submit) {
  const error = alertBox();
  const footer = html("fieldset.buttons", buttons);
  async function onsubmit(event) {
    event.preventDefault();
    fill(error);
    footer.disabled = true;
    try {
      await submit();
    } catch (failure) {
      fill(error, failure.message);
    }
    footer.disabled = false;
  }
  return html("form", { onsubmit }, fields, error, footer);
}

/** Opens a modal dialog. `content(close)` gives what is in it. */
export function dialog(title, content) {
  const node = html("dialog", { "aria-label": title, onclose: () => node.remove() });
  const close = () => node.close();
  const cross = html("button.quiet", { type: "button", "aria-label": "Close", onclick: close }, "✕");
  document.querySelector("main").append(fill(node, html("header", html("h2", title), cross), content(close)));
  node.showModal();
  node.querySelector("input, select")?.focus();
}

/** A search box and page buttons over a list. `show(items)` sets the list, and `render` gets each page of it. */
export function pager({ size, label, text, render }) {
  let [items, page] = [[], 0];
  const search = html("input", { type: "search", placeholder: label, "aria-label": label, oninput: () => turn(0) });
  const [back, next] = [button("Previous", () => turn(page - 1)), button("Next", () => turn(page + 1))];
  const place = html("span.note");
  const footer = html("footer", { hidden: true }, place, back, next);

  function turn(to) {
    const wanted = search.value.trim().toLowerCase();
    const found = wanted ? items.filter((item) => text(item).toLowerCase().includes(wanted)) : items;
    const last = Math.max(0, Math.ceil(found.length / size) - 1);
    page = Math.min(to, last);
    const [start, end] = [page * size, Math.min(found.length, (page + 1) * size)];
    const [from, upTo, all] = [start + 1, end, found.length].map((count) => count.toLocaleString("en"));
    fill(place, `${from}–${upTo} of ${all}`);
    [back.disabled, next.disabled, footer.hidden] = [page === 0, page === last, last === 0];
    render(found.slice(start, end), search.value);
  }

  function show(all) {
    items = all;
    turn(page);
  }
  return { search, footer, show };
}
