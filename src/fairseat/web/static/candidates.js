// Step 1: the candidates, and attributes typed in where no file gives them.

import { button, byId, counted, field, h, menu, number, show, textBox } from "./dom.js";
import { setMeaning } from "./plan.js";
import { complain, edited, reshaped, store } from "./store.js";

const MOST_WITH_MENUS = 150;

const folded = (text) => text.normalize("NFKC").trim().toLowerCase().replace(/\s+/g, " ");

function addColumn(candidates) {
  const input = byId("new-attribute");
  const name = input.value.trim();
  const taken = ["id", "name", ...candidates.columns, ...store.settings.attributes.map((a) => a.name)];
  const isTaken = taken.map(folded).includes(folded(name));
  input.setCustomValidity(
    !name ? "Give the attribute a name first." : isTaken ? "That name is taken. Choose another." : "");
  if (!input.reportValidity()) return;
  const column = store.settings.attributes.push({ name, values: {} }) - 1;
  reshaped();
  byId(`cell-${column}-0`).focus();
}

function removeColumn(column) {
  const { name, values } = store.settings.attributes[column];
  if (Object.values(values).some(Boolean) && !confirm(`Remove “${name}” and all you typed into it?`)) return;
  store.settings.attributes.splice(column, 1);
  reshaped();
  byId("new-attribute").focus();
}

/** Several lines from a spreadsheet fill the cells below, and tabs those to the right. */
function pasteDown(event, column, row) {
  const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/);
  if (lines.length === 1 && !lines[0].includes("\t")) return;
  event.preventDefault();
  const below = store.state.reading.candidates.rows.slice(row);
  const attributes = store.settings.attributes.slice(column);
  const cells = lines.map((line) => line.split("\t"));
  // A column that was copied whole begins with its heading.
  if (cells.length > below.length && folded(cells[0][0]) === folded(attributes[0].name)) cells.shift();
  if (cells.length > below.length) {
    return complain(`You pasted ${counted(cells.length, "line")}, and there is room for ${number(below.length)}. ` +
      "Copy one line for each name, in the order of this table.");
  }
  attributes.forEach((attribute, at) => {
    const filled = cells.flatMap((texts, down) => (at < texts.length ? [[below[down].id, texts[at].trim()]] : []));
    attribute.values = { ...attribute.values, ...Object.fromEntries(filled) };
  });
  reshaped();
}

/** What a name on the ballots stands for: itself, no vote, or another spelling of somebody. */
function meaningCell(candidates, candidate, row) {
  const others = candidates.rows.filter(({ id }) => id !== candidate.id);
  const options = [[null, "A candidate"], ["blank", "No vote"],
    { label: "Another spelling of", options: others.map(({ id, name }) => [id, name]) }];
  const select = menu(`counts-as-${row}`, options, null, (meaning) => setMeaning(candidate.id, meaning));
  select.setAttribute("aria-label", `${candidate.name} counts as`);
  return h("td.typed", select);
}

function cell(attribute, column, candidate, row) {
  const keep = (text) => {
    attribute.values = { ...attribute.values, [candidate.id]: text };
    edited();
  };
  const value = Object.hasOwn(attribute.values, candidate.id) ? attribute.values[candidate.id] : "";
  return h("td.typed", textBox(`cell-${column}-${row}`, value, keep, {
    "aria-label": `${attribute.name} of ${candidate.name}`,
    maxlength: 200,
    onpaste: (event) => pasteDown(event, column, row),
    onkeydown: ({ key }) => {
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[key];
      if (step) byId(`cell-${column}-${row + step}`)?.focus();
    },
  }));
}

function table(candidates, typed, hasMeanings) {
  return h("div.scroller", { tabindex: 0, role: "region", "aria-label": "Table of the candidates" },
    h("table",
      h("thead", h("tr",
        ["Name", ...candidates.columns].map((name) => h("th", { scope: "col" }, name)),
        typed.map(({ name }, column) => h("th", { scope: "col" }, name,
          button(".remove", "×", () => removeColumn(column), { "aria-label": `Remove ${name}` }))),
        hasMeanings && h("th", { scope: "col" }, "Counts as"))),
      h("tbody", candidates.rows.map((candidate, row) => h("tr",
        h("th", { scope: "row" }, candidate.name),
        candidate.values.map((value) => h("td", value)),
        typed.map((attribute, column) => cell(attribute, column, candidate, row)),
        hasMeanings && meaningCell(candidates, candidate, row))))));
}

function card(candidates, hasFile, namesInCells) {
  const isWhole = candidates.rows.length === candidates.count;
  const isEditable = isWhole && !hasFile;
  return h("div.card",
    h("h2", counted(candidates.count, "candidate")),
    isEditable && [
      h("p.hint", "Quotas work on attributes such as gender, age or region. Add one, then fill it " +
        "in for each name, or paste a column from a spreadsheet. Put | between several values."),
      h("div.inline",
        field("New attribute", textBox("new-attribute", "", () => byId("new-attribute").setCustomValidity(""), {
          maxlength: 80, onkeydown: ({ key }) => key === "Enter" && addColumn(candidates),
        })),
        button("", "Add attribute", () => addColumn(candidates)))],
    !isWhole && h("p.hint", `The first ${number(candidates.rows.length)} are shown.`,
      !hasFile && " To give so many their attributes, use a candidates file."),
    h("div", { id: "groups" }),
    table(candidates, isEditable ? store.settings.attributes : [],
      isEditable && namesInCells && candidates.count <= MOST_WITH_MENUS));
}

const MOST_GROUPS = 12;

/** The groups that each attribute forms, where a slip of the keyboard shows as one too many. */
function groups(attributes) {
  const line = ({ name, values, without }) => [h("dt", name), h("dd", h("ul.names",
    values.slice(0, MOST_GROUPS).map(([value, size]) => h("li", value, " ", h("b", number(size)))),
    values.length > MOST_GROUPS && h("li.more", "and more"),
    without > 0 && h("li.more", `${number(without)} without a value`)))];
  return attributes.length > 0 && h("dl.facts.groups", attributes.map(line));
}

export function renderCandidates() {
  const { candidates, attributes = [] } = store.state.reading;
  const hasFile = Boolean(store.state.files.candidates);
  const namesInCells = store.state.reading.ballots?.names_in_cells;
  show("candidates", [candidates, hasFile, namesInCells, store.revision],
    () => candidates && card(candidates, hasFile, namesInCells));
  show("groups", attributes, () => groups(attributes));
}
