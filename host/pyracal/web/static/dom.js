// Builds the page's parts. Text only ever becomes a text node, so a serial or a reason cannot become markup.

export const $ = (selector) => document.querySelector(selector);
export const UNIT = "µV/(W/m²)";

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `name` is a tag with classes, as "p.quiet". A plain object among the children gives it properties. */
export function make(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const child of present(children)) {
    if (child.constructor === Object) Object.assign(node, child);
    else node.append(child);
  }
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...present(children));
}

/** A head that ends in > is of a column of figures. */
export function table(heads, rows) {
  const cell = (tag, column, content) => make(heads[column].endsWith(">") ? `${tag}.figure` : tag, content);
  return make(
    "table",
    make(
      "thead",
      make(
        "tr",
        heads.map((head, column) => cell("th", column, head.replace(/>$/, ""))),
      ),
    ),
    make(
      "tbody",
      rows.map((row) =>
        make(
          "tr",
          row.map((content, column) => cell("td", column, content)),
        ),
      ),
    ),
  );
}

export function list(items, none) {
  return items.length
    ? make(
        "ul.lines",
        items.map((item) => make("li", item)),
      )
    : make("p.quiet", none);
}

export function button(text, onclick, ariaLabel = null) {
  return make("button", text, { type: "button", onclick, ariaLabel });
}

/** Pairs of a value and its text. What was chosen stays chosen. */
export function offer(select, choices) {
  const key = JSON.stringify(choices);
  if (select.dataset.choices === key) return;
  const chosen = select.value;
  select.dataset.choices = key;
  fill(
    select,
    choices.map(([value, text]) => new Option(text, value, false, value === chosen)),
  );
}

/** A message of pyracal's, with the commands that it names set as code. */
export const prose = (text) =>
  text.split(/`(pyracal [^`]*)`/).map((part, index) => (index % 2 ? make("code", part) : part));

export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    action(form.elements);
  });
}

const SIGNS = { good: "✓", poor: "✕", heed: "!", plain: "" };
export const tag = (kind, text) => make(`span.tag.${kind}`, `${SIGNS[kind]} ${text}`.trim());

const known = (value) => value !== null && value !== undefined;
export function fixed(value, places) {
  return known(value) ? (+value.toFixed(places) || 0).toFixed(places).replace("-", "−") : "–"; // never −0.00
}
export const signed = (value, places) => (+value?.toFixed(places) > 0 ? "+" : "") + fixed(value, places);
export const digits = (value, count = 5) => (known(value) ? value.toPrecision(count) : "–");
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Unix seconds in UTC, whatever the browser's zone. */
export const utc = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 23).replace("T", " ");
export const second = (seconds) => utc(Math.round(seconds)).slice(0, 19);

export function during({ start, end }) {
  const length = Math.round(start) % 60 || Math.round(end) % 60 ? 19 : 16;
  const [from, to] = [start, end].map((time) => second(time).slice(0, length));
  return `${from} to ${from.slice(0, 10) === to.slice(0, 10) ? to.slice(11) : to}`;
}
