// What only the organiser can say: whether a name means "none of these", and how a lot fell.

import { countedContests } from "./contests.js";
import { startCount } from "./counts.js";
import { button, field, h, menu, notice } from "./dom.js";
import { EMPTY_NAME, decideIn, listOf, setOption, valueOf } from "./settings.js";
import { reshaped, store } from "./store.js";

const setNobody = (value) => setOption("nobody", value, reshaped);

/** Shown until it is answered. A name proves nothing: a Ron may be a person. */
export function nobodyQuestion() {
  const contest = countedContests().find((row) => row.doubtful.length);
  const ofAll = valueOf("nobody") ? [] : store.view.reading.candidates?.rows.filter((row) => row.may_mean_nobody) ?? [];
  const doubtful = store.view.contests ? contest?.doubtful ?? [] : ofAll;
  if (!doubtful.length) return null;
  // The first answer holds for all contests. One that words the option differently needs its own.
  const isOwn = contest && (valueOf("nobody") || contest.stated.nobody);
  const answer = (nobody) => (isOwn ? decideIn(contest.key, { nobody }) : setNobody(nobody));
  return notice("warn", `Is “${doubtful[0].name}” a candidate${isOwn ? ` for ${contest.name}` : ""}?`,
    h("p", "If it is an option for leaving a seat vacant, it must not take one."),
    h("p.inline",
      doubtful.map(({ key, name }) => button("", `“${name}” means none of these`, () => answer(key))),
      button("", "All are candidates", () => answer(EMPTY_NAME))));
}

export function nobodyField(rows, keys = []) {
  const chosen = keys.find(([name]) => name === valueOf("nobody"))?.[1] ?? valueOf("nobody");
  const options = [["", "Not stated"], [EMPTY_NAME, "None: all are candidates"], ...rows.map(({ key, name }) => [key, name])];
  return field("The option that means none of these", menu("nobody", options, chosen, setNobody),
    "Such as “Re-open nominations”");
}

/** The names are pressed in the order in which they were drawn. */
export function lotQuestion({ finding, among, contest, before }) {
  const drawn = [];
  const form = h("div", { id: "lot" });
  const countAgain = () => {
    const keys = drawn.map(({ key }) => key);
    if (contest) decideIn(contest, { drawn: [...before, ...keys] });
    else setOption("drawn", [...listOf("drawn"), ...keys], reshaped);
    startCount();
  };
  const change = (edit) => () => {
    edit();
    fill();
    form.querySelector("button").focus();
  };
  function fill() {
    const left = among.filter((each) => !drawn.includes(each));
    form.replaceChildren(
      h("ol", drawn.map(({ name }) => h("li", name))),
      h("p.inline",
        left.map((each) => button("", each.name, change(() => drawn.push(each)))),
        !left.length && button(".primary", "Count with this result", countAgain),
        drawn.length > 0 && button(".quiet", "Begin again", change(() => drawn.splice(0)))));
  }
  fill();
  return notice("warn", "A tie must be settled", h("p", finding),
    h("p", "Draw lots or hold a run-off, as your statutes say. Then press the names in the order of the result, " +
      "the most favoured first."), form);
}
