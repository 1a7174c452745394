// Buttons that do what a warning or an error offers.

import { button, h } from "./dom.js";
import { setMeaning } from "./plan.js";
import { reshaped, store } from "./store.js";

function apply({ option, value }) {
  const { settings } = store;
  if (option === "mark") {
    const at = value.lastIndexOf("=");
    return setMeaning(value.slice(0, at), value.slice(at + 1));
  }
  settings[option] = option === "withdrawn" ? [...settings.withdrawn, value] : value;
  reshaped();
}

export function remedies(offered = []) {
  const open = offered.filter(({ option }) => option !== "max_marks" || !store.settings.max_marks);
  return open.length > 0 && h("p.inline", open.map((remedy) => button("", remedy.label, () => apply(remedy))));
}
