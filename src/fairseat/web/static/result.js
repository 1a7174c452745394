// Step 4: the count as it runs, its outcome, the report and the downloads.

import { isStale, killCount, movesSince, startCount, stopCount } from "./counts.js";
import { button, byId, counted, details, h, list, message, names, notice, number, show } from "./dom.js";
import { lotQuestion, nobodyQuestion } from "./questions.js";
import { store } from "./store.js";
import * as transport from "./transport.js";

const PHASES = {
  reading: "Reading the ballots…",
  counting: "Counting…",
  explaining: "Working out why each candidate won or lost…",
  certifying: "Making a proof that anybody can check…",
  writing: "Writing the report…",
};

export function countButton(id) {
  const [reason, step] = store.view.obstacle ?? [];
  return h("div.start",
    button(".primary.large", store.count ? "Count again" : "Count the votes", () => startCount(), { id, disabled: Boolean(reason) }),
    reason && h("p.hint", location.hash === `#${step}` ? reason : h("a", { href: `#${step}` }, reason)));
}

export function resultGist() {
  if (!store.count) return [""];
  const { found: { result, tie }, isRunning } = store.count;
  if (isStale()) return ["Out of date", "stuck"];
  if (tie) return ["A tie to settle", "stuck"];
  if (result?.complete) return [`${number(result.committee.length)} elected`, "done"];
  if (isRunning) return ["Counting…"];
  return [result ? "Not final" : "No result", "stuck"];
}

function start() {
  if (isStale()) {
    return notice("warn", "The settings have changed since this count",
      h("p", "What follows belongs to the earlier settings, so it cannot be downloaded. Count again to see who moves."),
      countButton("count-here"));
  }
  return !store.count && h("div.card", h("h2", "Nothing has been counted yet"), countButton("count-here"));
}

const isOverdue = ({ stopAsked }) => stopAsked !== null && Date.now() - stopAsked >= transport.timeToStop;

function stopButton(count) {
  const stop = (label, action, attributes) => button("", label, action, { id: "stop", ...attributes });
  if (isOverdue(count)) return [stop("Stop at once", killCount), h("small", "This gives up whatever is not shown yet.")];
  if (count.stopAsked) return stop("Stopping…", () => {}, { "aria-disabled": "true" });
  return [stop("Stop", stopCount),
    h("small", count.found.result ? "The committee below stays as it is." : "Stopping keeps the best committee so far.")];
}

function progress(count) {
  return h("div.card.progress",
    h("h2", { id: "phase", "aria-live": "polite" }),
    h("progress", { "aria-labelledby": "phase" }),
    h("p", { id: "standing" }),
    count.found.notice && h("p.hint", count.found.notice),
    h("p.inline", stopButton(count)));
}

function standing({ started, found: { progress: found, result } }) {
  const parts = [`${counted(Math.floor((Date.now() - started) / 1000), "second")} so far.`];
  if (!result && found?.score != null) parts.push(`The best committee so far scores ${number(found.score)}.`);
  if (!result && found?.bound != null) parts.push(`None can score above ${number(found.bound)}.`);
  return parts.join(" ");
}

function headline(result) {
  const score = h("b", { id: "score" }, result.score);
  const among = result.has_quotas ? " that meets the quotas" : "";
  if (result.complete) {
    return [
      h("h2.verdict.good", result.is_list
        ? `A list of ${counted(result.committee.length, "place")}`
        : `${counted(result.committee.length, "member")} elected`),
      result.score === null
        ? h("p", `The rule was ${result.rule}. ${result.score_sentence}`)
        : h("p", "They score ", score, ` under the rule ${result.rule}. It is proved that no committee${among} scores higher.`),
      result.tied && h("p", h("b", "There is a tie. "), result.tie_sentence),
      result.notes.map((note) => h("p", note)),
    ];
  }
  const doubt = result.proved
    ? "No committee scores higher, but the tie-break was not done, so another may come first."
    : "This is the best committee found so far, and a better one may exist.";
  return [
    h("h2.verdict.warn", "Not final: do not announce this committee"),
    h("p", `${result.why_stopped} ${doubt} ${result.score_sentence}`),
  ];
}

function moves(before, after) {
  const { joined, left, shifted } = movesSince(before, after);
  const side = (title, people, kind) => h("div", h("h4", title), people.length ? names(people, kind) : h("p", "Nobody"));
  const how = before.rule === after.rule && before.score !== null ? `scored ${before.score}` : `went by ${before.rule}`;
  const which = before.contests ? "" : `, which ${how}`;
  return h("div.moves", { id: "moves" },
    h("h3", `Compared with your previous count${before.complete ? "" : " (not final)"}${which}`),
    joined.length + left.length > 0 && h("div.halves", side("Now in", joined, ".in"), side("Now out", left, ".out")),
    shifted.length > 0 && [h("h4", "In another place"), list(shifted.map(([name, old, now]) => `${name}: from ${old} to ${now}`))],
    joined.length + left.length + shifted.length === 0 && h("p", "Nobody moves."));
}

function downloads({ id, found: { result, report, archive } }) {
  const link = (kind, name, label) => h(`a.button${kind}`, { href: transport.address(id, name), download: name }, label);
  return [
    h("p.inline",
      link(result.complete ? ".primary" : "", report, "Download the report"),
      link("", archive, "Download the archive"),
      h("a.button", { href: "#quotas" }, "Change a quota")),
    h("p.hint", "The report is for the members, and its first page can stand alone. It names no voter. " +
      "Of the candidates it shows the names, the votes, what a quota uses, and what you ticked in step 2."),
    h("p.hint", "The archive lets anyone recount. It holds the ballots and the list of candidates as you gave them, " +
      "with any addresses, and a table with all of the candidates’ columns. Keep it as safe as those files."),
  ];
}

/** The winners are settled, but the count ended before all else was done. */
function unfinished({ missing = ["The report and the archive."], error }) {
  return missing.length > 0 && notice("warn", "The winners are final, but something is missing",
    list(missing), error && message(error),
    h("p", button("", "Go on until it is done", () => startCount(true), { id: "go-on" })));
}

const nameOf = ({ name, list: itsList, term }, place) =>
  `${place ? `${place}. ` : ""}${name}${itsList ? ` (list: ${itsList})` : ""}${term ? ` (term: ${term})` : ""}`;

const winners = (result, heading, id = "set-aside") => [
  result.yielded.map((sentence) => h("p", h("b", sentence))),
  heading,
  names(result.committee.map((member, at) => nameOf(member, result.is_list && at + 1)), ".committee"),
  result.bench.map((sentence) => h("p", sentence)),
  h("p", result.turnout),
  result.set_aside.length > 0 && details(id, "The void ballots, for your eyes only", list(result.set_aside)),
];

function ofContests({ contests, complete, procedure }) {
  const remarks = (own) => [
    h("p.hint", `The rule was ${own.rule}.`),
    !own.complete && h("p", h("b", "Not final. "), own.why_stopped),
    own.complete && own.tied && h("p", h("b", "There is a tie. "), own.tie_sentence),
    own.notes.map((note) => h("p", note)),
    own.committee.length === 0 && h("p", "Nobody is elected."),
  ];
  return [
    complete ? h("h2.verdict.good", `${counted(contests.length, "contest")} counted`)
      : h("h2.verdict.warn", "Not final: do not announce any of these winners"),
    h("p", procedure),
    contests.map((own, at) => h("div.won", h("h3", own.name), winners(own, remarks(own), `set-aside-${at}`))),
  ];
}

function outcome(count) {
  const { found, found: { result, error }, isRunning } = count;
  const isOver = !isRunning && !isStale();
  const again = isOver && !result?.complete && countButton("count-again");
  if (!result) {
    if (isRunning) return null;
    if (found.tie) return isOver && lotQuestion(found.tie);
    return error
      ? notice("bad", "The count gave no result", message(error), again)
      : notice("warn", "Stopped before any committee was found", again);
  }
  return h(`div.card.outcome${result.complete ? "" : ".provisional"}`,
    (result.contests ?? [result]).some((own) => own.may_mean_nobody) && !isStale() && nobodyQuestion(),
    result.contests ? ofContests(result) : winners(result, headline(result)),
    store.previous && moves(store.previous, result),
    isOver && result.complete && unfinished(found),
    isOver && found.report && downloads(count),
    again);
}

function reportFrame({ id, found }) {
  const frame = h("iframe", { title: "The full report", sandbox: "allow-same-origin" });
  frame.addEventListener("load", () => {
    const { documentElement: root, body } = frame.contentDocument;
    const fit = () => (frame.style.height = `${Math.ceil(root.getBoundingClientRect().height) + 2}px`);
    new ResizeObserver(() => frame.offsetParent && requestAnimationFrame(fit)).observe(body);
  });
  transport.showReport(frame, id, found.report);
  return [h("h2.unseen", "The full report"), frame];
}

export function renderResult() {
  const { count, view: { obstacle } } = store;
  const { progress: _, start: __, phase, ...settled } = count?.found ?? {};
  const isRunning = Boolean(count?.isRunning);
  show("result-start", [Boolean(count), isStale(), obstacle], start);
  show("progress", isRunning && [count.stopAsked, isOverdue(count), settled.notice, Boolean(settled.result)],
    () => isRunning && progress(count));
  if (isRunning) {
    show("phase", phase, () => PHASES[phase] ?? "Getting ready…");
    byId("standing").textContent = standing(count);
  }
  show("outcome", [count?.id, settled, isRunning, isStale(), obstacle], () => count && outcome(count));
  const hasReport = Boolean(settled.report) && !isRunning && !isStale();
  show("report", hasReport && count.id, () => hasReport && reportFrame(count));
  byId("step-result").classList.toggle("stale", isStale());
}
