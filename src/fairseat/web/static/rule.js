// Step 2: the seats, the rule and the rarer settings.

import { button, byId, counted, details, field, h, menu, notice, show, textBox, waiting } from "./dom.js";
import { edited, keepIn, reshaped, store } from "./store.js";

export const chosenRule = () =>
  store.state.reading.rules?.find((rule) => rule.name === store.settings.rule);

export const goBack = (title, step, label) =>
  notice("info", title, h("p", h("a.button", { href: `#${step}` }, label)));

export const filesFirst = () => store.state.reading.pending
  ? waiting("Reading…")
  : goBack("First bring in the ballots or the candidates", "files", "Go to step 1");

const chooseRule = (name) => keepIn(store.settings, "rule", reshaped)(name);

function ruleChoice({ name, title, text }) {
  return h("label.option",
    h("input", {
      type: "radio", name: "rule", id: `rule-${name}`, checked: store.settings.rule === name,
      onchange: () => chooseRule(name),
    }),
    h("span", h("b", title), " ", h("code", name), h("small", text)));
}

function folded(id, title, some) {
  if (!some.length) return null;
  const more = details(id, title, h("div.options", some.map(ruleChoice)));
  more.open = some.includes(chosenRule());
  return more;
}

function guide(all) {
  return details("guide", "Which rule do my statutes mean?",
    h("p.hint", "These rules take your kind of ballot. Each meets every quota whenever that can be done."),
    h("dl.guide", all.filter((rule) => rule.advice).map(({ name, advice }) => h("div",
      h("dt", advice.statute),
      h("dd", advice.under_quotas),
      h("dd", button("", `${store.settings.rule === name ? "Chosen:" : "Choose"} ${name}`,
        () => chooseRule(name), { id: `guide-${name}` }))))));
}

function rules(all) {
  const others = all.filter((rule) => !rule.usual);
  return h("fieldset.card",
    h("legend", h("h2", "What should the committee do best?")),
    guide(all),
    h("div.options", all.filter((rule) => rule.usual).map(ruleChoice)),
    folded("more-rules", "More rules", others.filter((rule) => !rule.in_rounds)),
    folded("rounds-rules", "Rules that elect in rounds", others.filter((rule) => rule.in_rounds)));
}

function sitting(candidates) {
  const { settings } = store;
  const toggle = (id, stays) => {
    settings.sitting = settings.sitting.filter((other) => other !== id).concat(stays ? [id] : []);
    edited();
  };
  return h("fieldset",
    h("legend", "Members who stay on"),
    h("p.hint", "They count toward the quotas, but fill none of the seats and get no votes."),
    h("div.ticks", candidates.rows.map(({ id, name }) => h("label",
      h("input", {
        type: "checkbox", checked: settings.sitting.includes(id),
        onchange: ({ target }) => toggle(id, target.checked),
      }), name))));
}

function control({ name, label, hint, choices, only_with: onlyWith, is_number: isNumber }) {
  const { settings } = store;
  const id = name.replaceAll("_", "-");
  if (onlyWith && !onlyWith.slice(1).includes(settings[onlyWith[0]])) return null;
  return field(label, choices
    ? menu(id, choices, settings[name], keepIn(settings, name, reshaped))
    : textBox(id, settings[name], keepIn(settings, name), isNumber ? { inputmode: "numeric" } : {}),
  hint);
}

function rarer(candidates) {
  return details("rarer", "Ties, time limit and members who stay on",
    h("div.grid", store.state.controls.count.map(control)),
    sitting(candidates));
}

function form({ candidates, rules: offered }) {
  const { settings } = store;
  return [
    h("div.card.seats",
      field("Seats to fill",
        textBox("seats", settings.seats, keepIn(settings, "seats"), { inputmode: "numeric" }),
        `from ${counted(candidates.count, "candidate")}`),
      h("p.fault", { id: "seats-fault", "aria-live": "polite" })),
    offered
      ? rules(offered)
      : notice("info", "The rule can wait for the ballots", h("p", "Planning quotas needs only the seats.")),
    rarer(candidates),
  ];
}

export function renderRule() {
  const { reading, outlook } = store.state;
  const basis = reading.ready ? [reading.candidates, reading.rules, store.revision] : reading.pending;
  show("rule-form", basis, () => (reading.ready ? form(reading) : filesFirst()));
  const fault = store.settings.seats && outlook.seats_error;
  show("seats-fault", fault, () => fault);
  byId("seats")?.setAttribute("aria-invalid", String(Boolean(fault)));
}
