// Step 3: the quotas as rows of menus, each with what it comes to in seats.

import { button, byId, details, field, h, menu, notice, show, textBox } from "./dom.js";
import { filesFirst, goBack } from "./rule.js";
import { edited, hasUnsavedEdits, keepIn, reshaped, store } from "./store.js";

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

const attributes = () => store.state.reading.attributes.filter(({ values }) => values.length);
const attributeNamed = (name) => attributes().find((attribute) => attribute.name === name);
const notionOf = (row) => store.state.notions.find((notion) => notion.name === row.kind);

export const quotasInForce = () =>
  store.state.outlook.rows?.filter(({ limits }) => limits.length).length ?? 0;

function valueOptions(name) {
  const attribute = attributeNamed(name);
  if (attribute) return [[null, "Each group"], ...attribute.values.map(([value]) => [value, value])];
  return name === ONE_CANDIDATE ? store.state.reading.candidates.rows.map((c) => [c.id, c.name]) : [];
}

const traitOf = (attribute) => ({ attribute, value: valueOptions(attribute)[0][0] });

function addRow() {
  const { quotas } = store.settings;
  const used = quotas.map((row) => row.traits[0]?.attribute);
  const attribute = attributes().find(({ name }) => !used.includes(name)) ?? attributes()[0];
  const traits = [traitOf(attribute?.name ?? ONE_CANDIDATE)];
  quotas.push({
    traits, text: "", kind: "seats", min: "", max: "", number: "", rounding: "", places: "", first: "", last: "", label: "",
  });
  reshaped();
  byId(`quota-${quotas.length - 1}-attribute-0`).focus();
}

function removeRow(at) {
  store.settings.quotas.splice(at, 1);
  store.state.outlook.rows?.splice(at, 1);
  reshaped();
  byId("add-quota").focus();
}

function traitFields(row, id, trait, at) {
  const isNotion = Boolean(notionOf(row));
  const options = attributes().map(({ name }) => [name, name]);
  if (!isNotion && !attributeNamed(ONE_CANDIDATE)) options.push([ONE_CANDIDATE, "One candidate"]);
  const choose = (name) => {
    if (name === null) row.traits.splice(at, 1);
    else row.traits[at] = valueOptions(name).length ? traitOf(name) : trait;
    reshaped();
  };
  if (at > 0) options.push([null, "(remove this)"]);
  const value = menu(`${id}-value-${at}`, valueOptions(trait.attribute), trait.value, keepIn(trait, "value"));
  return h("div.trait",
    field(at ? "And also" : "Attribute", menu(`${id}-attribute-${at}`, options, trait.attribute, choose)),
    field("Group", value));
}

function kindField(row, id) {
  const notions = store.state.notions.map(({ name, title }) => [name, title]);
  const bounds = store.settings.ordered || row.kind === "alternate" ? [...BOUNDS, ALTERNATE] : BOUNDS;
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

const numberField = (row, id) => (key, label) =>
  field(label, textBox(`${id}-${key}`, row[key], keepIn(row, key), { inputmode: "decimal" }));

/** How a percentage rounds, and which places of a list the row is about. */
function finerFields(row, id) {
  const box = numberField(row, id);
  const hasPlaces = (store.settings.ordered || row.places) && !["text", "alternate"].includes(row.kind);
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
    row.kind === "percent" && field("Rounding", menu(`${id}-rounding`, ROUNDINGS, row.rounding, keepIn(row, "rounding"))),
  ];
}

function amountFields(row, id) {
  const box = numberField(row, id);
  if (row.kind === "seats") return [box("min", "At least"), box("max", "At most")];
  if (row.kind === "percent") return [box("min", "At least %"), box("max", "At most %")];
  if (row.kind === "about") return [box("number", "About %")];
  return notionOf(row)?.asks ? [box("number", notionOf(row).asks)] : [];
}

function populationFields(row, id) {
  const attribute = attributeNamed(row.traits[0].attribute);
  if (!attribute || attribute.values.length > MOST_COUNTS) return null;
  const { name } = attribute;
  const counts = () => new Map(Object.entries(store.settings.population)).get(name) ?? {};
  const box = ([value], at) => field(value, textBox(`${id}-voters-${at}`,
    Object.hasOwn(counts(), value) ? counts()[value] : "",
    (text) => {
      store.settings.population = { ...store.settings.population, [name]: { ...counts(), [value]: text } };
      edited();
    }, { inputmode: "numeric" }));
  const part = details(`${id}-voters`, "Voters in each group",
    h("p.hint", "Give the figures from your register, or leave all empty to take the shares from the ballots."),
    h("div.grid.small", attribute.values.map(box)));
  part.open = !store.state.files.ballots || Object.values(counts()).some(Boolean);
  return part;
}

function rowForm(row, at) {
  const id = `quota-${at}`;
  const notion = notionOf(row);
  const unused = attributes().find(({ name }) => row.traits.every((trait) => trait.attribute !== name));
  const narrow = () => {
    row.traits.push({ attribute: unused.name, value: unused.values[0][0] });
    reshaped();
    byId(`${id}-attribute-${row.traits.length - 1}`).focus();
  };
  const canNarrow = unused && !notion && attributeNamed(row.traits[0]?.attribute);
  return h("li.quota", { id }, h("fieldset",
    h("legend.unseen", `Quota ${at + 1}`),
    h("div.controls",
      h("div.who", row.traits.length
        ? row.traits.map((trait, place) => traitFields(row, id, trait, place))
        : field("As in the file", textBox(`${id}-text`, row.text, keepIn(row, "text")))),
      row.kind !== "text" && h("div.bounds", kindField(row, id), amountFields(row, id)),
      finerFields(row, id)),
    row.label && field("In the statutes’ words", textBox(`${id}-label`, row.label, keepIn(row, "label"))),
    notion && h("p.hint", notion.text),
    notion?.of_voters && !store.state.files.population && populationFields(row, id),
    h("div.foot",
      h("div.meaning", { id: `${id}-meaning` }),
      canNarrow && button(".quiet", "Add a condition", narrow, { "aria-label": `Add a condition to quota ${at + 1}` }),
      button(".quiet", "Remove", () => removeRow(at), { "aria-label": `Remove quota ${at + 1}` }))));
}

function rowsForm() {
  const { quotas } = store.settings;
  return [
    attributes().length === 0 && notice("info", "The candidates have no attributes yet",
      h("p", "To set quotas on groups, ", h("a", { href: "#files" }, "add attributes in step 1"), ".")),
    quotas.length
      ? h("ol.quotas", quotas.map(rowForm))
      : h("p.empty", "No quotas yet. Without any, the votes alone decide."),
    h("p.inline", button("", "Add a quota", addRow, { id: "add-quota" }), h("span.inline", { id: "keep-quotas" })),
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

export function renderQuotas() {
  const { reading, outlook } = store.state;
  const lacksSeats = !store.settings.seats || Boolean(outlook.seats_error || outlook.options_error);
  const needed = outlook.options_error ? "First correct a setting" : "First set the number of seats";
  const isReady = Boolean(reading.ready) && !lacksSeats;
  show("quotas-needs", [reading.ready, !reading.ready && reading.pending, lacksSeats, needed], () =>
    reading.ready ? lacksSeats && goBack(needed, "rule", "Go to step 2") : filesFirst());
  byId("quotas-work").hidden = !isReady;
  if (!isReady) return;
  byId("quotas-work").setAttribute("aria-busy", String(outlook.pending || hasUnsavedEdits()));
  show("quota-rows", [reading.attributes, reading.candidates, store.revision], rowsForm);
  const canKeep = outlook.status !== "invalid";
  show("keep-quotas", [canKeep, quotasInForce() > 0], () => canKeep && [
    quotasInForce() > 0 && h("a", { href: "/api/quotas.csv", download: true }, "Save the quotas as a file"),
    h("a", { href: "/api/election", download: true }, "Save all settings as an election file"),
  ]);
  store.settings.quotas.forEach((_, at) => {
    const found = outlook.rows?.[at];
    show(`quota-${at}-meaning`, found, () => found && meaning(found));
    byId(`quota-${at}`).classList.toggle("faulty", Boolean(found?.error || found?.clashes));
  });
}
