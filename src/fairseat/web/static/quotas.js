// Step 3: the quotas as rows of menus, each with what it comes to in seats.

import { button, byId, details, field, h, menu, notice, show, textBox, waiting } from "./dom.js";
import { saveButton } from "./saving.js";
import { quotaLists, valueOf } from "./settings.js";
import { edited, isCurrent, keepIn, reshaped, store } from "./store.js";

const ONE_CANDIDATE = "name";
const BOUNDS = [["seats", "Seats"], ["percent", "Percent"], ["about", "About a share"]];
const ALTERNATE = ["alternate", "Alternate"];
const ROUNDINGS = [["", "Minimum up, maximum down"], ["down", "Down"], ["up", "Up"], ["nearest", "To the nearest"]];
const PLACES = [
  ["", "The whole list"],
  ["span", "From one place to another"],
  ["each", "In every N places, block by block"],
  ["any", "In any N places in a row"],
  ["top", "In every top part of the list"],
];
const MOST_COUNTS = 40;

const attributes = () => store.view.reading.attributes.filter(({ values }) => values.length);
const attributeNamed = (name) => attributes().find((attribute) => attribute.name === name);
const allRows = () => quotaLists().flatMap(({ rows }) => rows);
const notionOf = (row) => store.view.menus.notions.find((notion) => notion.name === row.kind);

export const quotasInForce = () =>
  store.view.outlook.rows?.filter(({ limits }) => limits.length).length ?? 0;

function valueOptions(name) {
  const attribute = attributeNamed(name);
  if (attribute) return [[null, "Each group"], ...attribute.values.map(([value]) => [value, value])];
  return name === ONE_CANDIDATE ? store.view.reading.candidates.rows.map((c) => [c.key, c.name]) : [];
}

const traitOf = (attribute) => ({ attribute, value: valueOptions(attribute)[0][0] });

function addRow() {
  const { quotas } = store.state.settings;
  const used = allRows().map((row) => row.traits[0]?.attribute);
  const attribute = attributes().find(({ name }) => !used.includes(name)) ?? attributes()[0];
  const traits = [traitOf(attribute?.name ?? ONE_CANDIDATE)];
  quotas.push({
    traits, text: "", kind: "seats", min: "", max: "", number: "", rounding: "", places: "", first: "", last: "", label: "",
  });
  reshaped();
  byId(`quota-${allRows().length - 1}-attribute-0`).focus();
}

function traitFields({ row, id, edited, reshaped }, trait, at) {
  const isNotion = Boolean(notionOf(row));
  const options = attributes().map(({ name }) => [name, name]);
  if (!isNotion && !attributeNamed(ONE_CANDIDATE)) options.push([ONE_CANDIDATE, "One candidate"]);
  const choose = (name) => {
    if (name === null) row.traits.splice(at, 1);
    else row.traits[at] = valueOptions(name).length ? traitOf(name) : trait;
    reshaped();
  };
  if (at > 0) options.push([null, "(remove this)"]);
  const value = menu(`${id}-value-${at}`, valueOptions(trait.attribute), trait.value, keepIn(trait, "value", edited));
  return h("div.trait",
    field(at ? "And also" : "Attribute", menu(`${id}-attribute-${at}`, options, trait.attribute, choose)),
    field("Group", value));
}

function kindField({ row, id, reshaped }) {
  const notions = store.view.menus.notions.map(({ name, title }) => [name, title]);
  const bounds = valueOf("ordered") || row.kind === "alternate" ? [...BOUNDS, ALTERNATE] : BOUNDS;
  const takesNotion = row.traits.length === 1 && attributeNamed(row.traits[0].attribute);
  const options = takesNotion ? [...bounds, { label: "Fair shares", options: notions }] : bounds;
  return field("Set as", menu(`${id}-kind`, options, row.kind, (kind) => {
    // A number of seats would mean something else as a percentage.
    Object.assign(row, { kind, min: "", max: "", rounding: "" });
    row.number = notionOf(row)?.usual ?? "";
    if (kind === "alternate") row.places = "";
    if (kind === "alternate" && attributeNamed(row.traits[0]?.attribute)) row.traits[0].value = null;
    reshaped();
  }));
}

const numberField = ({ row, id, edited }) => (key, label) =>
  field(label, textBox(`${id}-${key}`, row[key], keepIn(row, key, edited), { inputmode: "decimal" }));

/** How a percentage rounds, and which places of a list the row is about. */
function finerFields(form) {
  const { row, id, edited, reshaped } = form;
  const box = numberField(form);
  const hasPlaces = (valueOf("ordered") || row.places) && !["text", "alternate"].includes(row.kind);
  const choosePlaces = (places) => {
    Object.assign(row, { places, first: "1", last: places === "top" ? "1" : "" });
    reshaped();
  };
  const numbers = {
    span: () => [box("first", "From place"), box("last", "To place")],
    each: () => box("last", "N"),
    any: () => box("last", "N"),
    top: () => box("last", "From place"),
  }[row.places];
  return [
    hasPlaces && h("div.bounds", field("Where", menu(`${id}-places`, PLACES, row.places, choosePlaces)), numbers?.()),
    row.kind === "percent" && field("Rounding", menu(`${id}-rounding`, ROUNDINGS, row.rounding, keepIn(row, "rounding", edited))),
  ];
}

function amountFields(form) {
  const { row } = form;
  const box = numberField(form);
  if (row.kind === "seats") return [box("min", "At least"), box("max", "At most")];
  if (row.kind === "percent") return [box("min", "At least %"), box("max", "At most %")];
  if (row.kind === "about") return [box("number", "About %")];
  return notionOf(row)?.asks ? [box("number", notionOf(row).asks)] : [];
}

function populationFields({ row, id }) {
  const attribute = attributeNamed(row.traits[0].attribute);
  if (!attribute || attribute.values.length > MOST_COUNTS) return null;
  const [{ name }, { settings }] = [attribute, store.state];
  const counts = () => new Map(Object.entries(settings.voters)).get(name) ?? {};
  const box = ([value], at) => field(value, textBox(`${id}-voters-${at}`,
    Object.hasOwn(counts(), value) ? counts()[value] : "",
    (text) => {
      settings.voters = { ...settings.voters, [name]: { ...counts(), [value]: text } };
      edited();
    }, { inputmode: "numeric" }));
  const part = details(`${id}-voters`, "Voters in each group",
    h("p.hint", "Give the figures from your register, or leave all empty to take the shares from the ballots."),
    h("div.grid.small", attribute.values.map(box)));
  // Only single ballots can say which group a voter is in.
  part.open = (store.view.reading.ballots?.unit ?? "vote") === "vote" || Object.values(counts()).some(Boolean);
  return part;
}

/** `list` is the one of `quotaLists` that holds the row, and `at` its number among all rows. */
function rowForm(list, row, at) {
  const id = `quota-${at}`;
  const keeping = (changed) => () => {
    list.keep();
    changed();
  };
  const form = { row, id, edited: keeping(edited), reshaped: keeping(reshaped) };
  const notion = notionOf(row);
  const unused = attributes().find(({ name }) => row.traits.every((trait) => trait.attribute !== name));
  const narrow = () => {
    row.traits.push({ attribute: unused.name, value: unused.values[0][0] });
    form.reshaped();
    byId(`${id}-attribute-${row.traits.length - 1}`).focus();
  };
  const remove = () => {
    list.rows.splice(list.rows.indexOf(row), 1);
    store.view.outlook.rows?.splice(at, 1);
    form.reshaped();
    byId("add-quota").focus();
  };
  const canNarrow = unused && !notion && attributeNamed(row.traits[0]?.attribute);
  const hasPopulation = store.state.files.population && !store.view.election.set_aside.includes("population");
  return h("li.quota", { id }, h("fieldset",
    h("legend.unseen", `Quota ${at + 1}`),
    h("div.controls",
      h("div.who", row.traits.length
        ? row.traits.map((trait, place) => traitFields(form, trait, place))
        : field("As in the file", textBox(`${id}-text`, row.text, keepIn(row, "text", form.edited)))),
      row.kind !== "text" && h("div.bounds", kindField(form), amountFields(form)),
      finerFields(form)),
    row.label && field("In the statutes’ words", textBox(`${id}-label`, row.label, keepIn(row, "label", form.edited))),
    notion && h("p.hint", notion.text),
    notion?.of_voters && !hasPopulation && populationFields(form),
    h("div.foot",
      h("div.meaning", { id: `${id}-meaning` }),
      canNarrow && button(".quiet", "Add a condition", narrow, { "aria-label": `Add a condition to quota ${at + 1}` }),
      button(".quiet", "Remove", remove, { "aria-label": `Remove quota ${at + 1}` }))));
}

/** Where a list of rows comes from. */
function origin(source) {
  const file = store.state.files[source];
  const restore = () => {
    file.rows = null;
    reshaped();
  };
  if (!file) return "Added by you";
  return file.rows ? [`From ${file.name}, with your changes `, button(".quiet", "Undo them", restore)] : `From ${file.name}`;
}

function rowsForm() {
  const lists = quotaLists();
  let at = 0;
  const part = (list) => [
    lists.length > 1 && (list.rows.length > 0 || store.state.files[list.source]?.rows) && h("p.hint", { id: `origin-${list.source}` }),
    list.rows.length > 0 && h("ol.quotas", list.rows.map((row) => rowForm(list, row, at++))),
  ];
  return [
    attributes().length === 0 && notice("info", "The candidates have no attributes yet",
      h("p", "To set quotas on groups, ", h("a", { href: "#files" }, "add attributes in step 1"), ".")),
    lists.map(part),
    at === 0 && h("p.empty", "No quotas yet. Without any, the votes alone decide."),
    h("p.inline", button("", "Add a quota", addRow, { id: "add-quota" }),
      at > 0 && saveButton("save_quotas", "Save the quotas as a file", "save-quotas"),
      saveButton("save_election", "Save all settings as an election file", "save-from-quotas")),
  ];
}

function meaning({ error, limits, more }) {
  if (error) return h("p.fault", error);
  if (!limits.length) return h("p.hint", "Left out until you give a number.");
  const line = ({ label, range, remark, clashes }) => h("li", h("b", `${label}: ${range}`), ` · ${remark}`,
    clashes && [" · ", h("span.fault", "clashes")]);
  return h("ul.plain", limits.map(line),
    more > 0 && h("li", `and ${more} more groups`));
}

/** What must be done first, and in which step. */
function need() {
  const { reading, outlook, faults } = store.view;
  if (reading.error || reading.question || Object.keys(faults).length) return ["First correct what could not be read", "files"];
  if (!reading.ready) return ["First bring in the ballots or the candidates", "files"];
  if (outlook.options_error) return ["First correct a setting", "rule"];
  return !(valueOf("seats") || store.view.contests) || outlook.seats_error ? ["First set the number of seats", "rule"] : null;
}

export function renderQuotas() {
  const { reading, outlook, file_rows: ofFiles, election, isAwaited } = store.view;
  const [title, step] = need() ?? [];
  show("quotas-needs", [isAwaited, title], () => (isAwaited ? waiting("Reading…") : title &&
    notice("info", title, h("p", h("a.button", { href: `#${step}` }, `Go to step ${step === "files" ? 1 : 2}`)))));
  byId("quotas-work").hidden = Boolean(title);
  if (title) return;
  byId("quotas-work").setAttribute("aria-busy", String(!isCurrent()));
  show("quota-rows", [reading.attributes, reading.candidates.rows, ofFiles, election.set_aside, store.revision], rowsForm);
  for (const { source } of quotaLists()) show(`origin-${source}`, Boolean(store.state.files[source]?.rows), () => origin(source));
  allRows().forEach((_, at) => {
    const found = outlook.rows?.[at];
    show(`quota-${at}-meaning`, found, () => found && meaning(found));
    byId(`quota-${at}`).classList.toggle("faulty", Boolean(found?.error || found?.clashes));
  });
}
