// Step 1: taking files, and showing how they were read.

import { contestName, countAll, countedContests, leaveOut } from "./contests.js";
import { decisions, droppedDecisions, remedies } from "./decisions.js";
import {
  button, byId, counted, details, field, h, linesOf, list, menu, message, notice, number, show, waiting,
} from "./dom.js";
import { TITLES, arriving, openExample, remove, take, takeDropped, takeToVerify, typeLists, typeTotals } from "./intake.js";
import { firstRows } from "./plan.js";
import { decideIn, listOf, setOption, setOptions, valueOf } from "./settings.js";
import { reshaped, store } from "./store.js";

const HINTS = {
  ballots: "A form’s export, a spreadsheet, vote totals, or a BLT, PrefLib or Pabulib file.",
  candidates: "A row for each name, with columns such as gender or region. Alone, it lets you plan quotas before the vote.",
  quotas: "A table with the columns attribute, value, min and max. Or set them in step 3.",
  weights: "PrefLib’s .dat file, if the voters have weights.",
  population: "The size of each group of voters.",
};
const TYPED = { ballots: ["or type in totals", () => typeTotals()], candidates: ["or type in lists", () => typeLists()] };
const MOST_HEADINGS = 12;

function markTarget(target) {
  for (const box of document.querySelectorAll(".slot")) box.classList.toggle("over", box.contains(target));
}

/** A handler for a file's input. It is emptied, so that the same file can be chosen again. */
const onFile = (use) => ({ target }) => {
  const [file] = target.files;
  target.value = "";
  if (file) use(file);
};

addEventListener("dragover", (event) => {
  event.preventDefault();
  markTarget(event.target);
});
addEventListener("dragleave", () => markTarget(null));
addEventListener("drop", (event) => {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  markTarget(null);
  takeDropped(files, event.target.closest?.(".slot")?.dataset.role);
});
byId("file-archive").addEventListener("change", onFile(takeToVerify));
byId("example").addEventListener("click", () => {
  byId("step-files").querySelector("h1").focus();
  openExample();
});

function size(bytes) {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

const fileInput = (role) => h("input.unseen", {
  type: "file", id: `file-${role}`, "aria-label": `${TITLES[role]} file`, onchange: onFile((file) => take(role, file)),
});

function electionSlot() {
  const file = store.state.files.election;
  if (arriving.has("election")) return waiting("Taking the file…");
  return [
    file ? h("span", "The settings come from ", h("b", file.name), ".") : h("small", "Did you save the settings, or an archive?"),
    fileInput("election"),
    h("label.button.quiet", { for: "file-election" }, file ? "Open another" : "Open an election file"),
    file && button(".quiet", "Close it", () => remove("election"), { title: "What it states goes with it" }),
  ];
}

/** Where the files here are not those that the election file names. */
function electionStatus() {
  const { state: { files }, view: { election: { names, set_aside: setAside }, faults } } = store;
  const named = Object.entries(names);
  const missing = named.filter(([role]) => !files[role]).map(([role, name]) => `${name}, under “${TITLES[role]}”`);
  const others = named.filter(([role, name]) => files[role] && files[role].name !== name)
    .map(([role, name]) => `It names ${name}, and ${files[role].name} is used.`);
  const use = (role) => () => {
    files[role].beside = files.election.id;
    reshaped();
  };
  return [
    faults.election && notice("bad", "The election file could not be read", message(faults.election)),
    missing.length > 0 && notice("info", "The election file needs these files too", list(missing)),
    others.length > 0 && notice("warn", "The election file names other files", list(others)),
    setAside.map((role) => notice("warn", `${files[role].name} is not used`,
      h("p", `The election file names no file of ${role}, so this one is set aside.`),
      h("p.inline", button("", "Use it as well", use(role)), button(".quiet", "Remove it", () => remove(role))))),
  ];
}

function slot(role) {
  const { state: { files: { [role]: file } }, view: { election } } = store;
  const isNeeded = role === "ballots" || election.names[role];
  const remark = election.set_aside.includes(role) ? "not used" : file && !file.totals && !file.lists && size(file.size);
  let content = file ? h("p.file", h("b", file.name), h("small", remark)) : h("p.hint", HINTS[role]);
  if (arriving.has(role)) content = waiting("Taking the file…");
  return h(`div.slot${file ? ".filled" : ""}`, { "data-role": role },
    h("h2", TITLES[role], !isNeeded && !file && h("small", "optional")),
    content,
    h("p.actions", fileInput(role),
      h("label.button", { for: `file-${role}` }, file ? "Replace" : "Choose a file"),
      file && button(".quiet", "Remove", () => remove(role), { "aria-label": `Remove the ${role} file` }),
      !file && (role in TYPED ? button(".quiet", ...TYPED[role]) : h("small.or-drop", "or drop it here"))));
}

function status(isReading) {
  const { reading, faults } = store.view;
  const { state: { files } } = store;
  const { contest, question } = reading;
  const choice = ({ label, options }) => button(".choice", label, () => (contest ? decideIn(contest, options) : setOptions(options)));
  const about = (title) => (contest ? `${contestName(contest)}: ${title}` : title);
  const wayOut = contest && h("p", button(".quiet", "Leave this contest out", () => leaveOut(contest)));
  return [
    isReading && waiting(store.view.menus ? "Reading…" : "fairseat is starting. Your files will be read in a moment…"),
    question && notice("ask", about(question.text),
      h("p", question.doubt || "The file can be read in more than one way."),
      h("div.choices",
        question.contests.length > 0 && button(".choice.primary", "Count all of them", () => countAll(question.contests)),
        question.choices.map(choice)),
      wayOut),
    reading.error && (files.ballots?.totals || files.candidates?.lists
      ? notice("info", `The ${files.candidates?.lists ? "lists" : "totals"} are not complete`, message(reading.error), remedies(reading.remedies))
      : notice("bad", about("This could not be read"), message(reading.error), remedies(reading.remedies),
        h("p", "Correct the file and choose it again, or say below how it should be read."), wayOut)),
    reading.lacks_lists && notice("info", "The lists need their candidates", h("p", reading.lacks_lists),
      h("p", button("", "Type the lists in", typeLists))),
    faults.quotas && notice("bad", "The quotas file could not be read", message(faults.quotas),
      h("p", "Correct it and choose it again, or remove it and set the quotas in step 3.")),
  ];
}

function found({ ballots, headcount, unit, blank }) {
  if (headcount === null) return counted(ballots, unit) + (blank ? `, ${number(blank)} of them blank` : "");
  return `${counted(headcount, unit)} with a total weight of ${number(ballots)}` +
    (blank ? `, ${number(blank)} of it blank` : "");
}

function summary(ballots, title = "How the ballots were read") {
  const fact = (term, value) => value && [h("dt", term), h("dd", value)];
  const columns = (headings) => headings.length > 0 &&
    headings.slice(0, MOST_HEADINGS).join(" · ") + (headings.length > MOST_HEADINGS ? " · …" : "");
  const { reading, leaders } = ballots;
  const bar = ({ name, total }) => h("li", h("span", name), h("b", number(total)),
    h("meter", { max: leaders[0].total || 1, value: total, "aria-hidden": "true" }));
  return h("div.card",
    h("h2", title),
    ballots.notes.length > 0 && h("div.notes", h("h3", "Worth checking"),
      list(ballots.notes.map((note) => [note.text, remedies(note.remedies)]))),
    ballots.sentences.map((sentence) => h("p", sentence)),
    h("div.halves",
      h("dl.facts",
        fact("Election", ballots.title),
        fact("Found", found(ballots)),
        fact("Counted", ballots.turnout),
        fact("Kind", store.view.menus.kinds[ballots.kind]),
        fact("Format", [reading.format, reading.encoding].filter(Boolean).join(", ")),
        fact("Exported by", ballots.exporter),
        fact("Sheet", reading.sheet),
        fact("Columns used", columns(reading.columns_used)),
        fact("Left out", columns(reading.columns_ignored))),
      h("div", h("h3", `${ballots.leading}, before any quota`), h("ol.bars", leaders.map(bar)))));
}

function control({ name, label, hint, choices, is_list: isList }) {
  return field(label, choices
    ? menu(`option-${name}`, choices, valueOf(name), (value) => setOption(name, value, reshaped))
    : h(isList ? "textarea" : "input", {
      id: `option-${name}`, type: !isList && "text", rows: isList && 2,
      value: listOf(name).join(isList ? "\n" : ", "),
      // Rebuilding at once would take the field that the keyboard is moving to.
      onchange: ({ target }) => setOption(name, isList ? linesOf(target.value) : target.value.trim(), () => setTimeout(reshaped)),
    }), hint);
}

const readingOptions = () =>
  details("options", "Not read as you expected?", h("div.grid", store.view.menus.controls.reading.map(control)));

const expectedBallots = () =>
  h("div.grid", store.view.menus.controls.scrutiny.filter(({ name }) => name === "expect_ballots").map(control));

export function renderFiles() {
  const { state: { files }, view: { reading, election, faults, menus, inherited, isAwaited }, revision } = store;
  const isRare = { weights: !reading.ballots?.reading.format.startsWith("PrefLib"), population: true };
  const roles = Object.keys(HINTS).filter((role) => !isRare[role] || files[role] || election.names[role]);
  const names = Object.entries(files).map(([role, { id }]) => [role, id]);
  show("slots", [names, roles, election.names, election.set_aside, [...arriving]], () => roles.map(slot));
  show("election-slot", [files.election?.id, arriving.has("election")], electionSlot);
  show("election-status", [names, faults.election, election.names, election.set_aside], electionStatus);
  byId("invitation").hidden = names.length + arriving.size > 0;
  const isReading = isAwaited && names.length > 0;
  const isNew = show("reading-status", [isReading, Boolean(menus), reading.question, reading.error, reading.contest, reading.lacks_lists, faults.quotas], () => status(isReading));
  if (isNew && !document.activeElement.matches("input[type=text]")) {
    byId("reading-status").querySelector(".notice")?.scrollIntoView({ block: "nearest" });
  }
  show("decisions", [Boolean(menus), files.ballots, store.dropped, store.view.contests?.source, revision], () => menus && [droppedDecisions(), decisions()]);
  const each = countedContests().filter(({ ballots }) => ballots).map(({ name, ballots }) => [ballots, `${name}: how the ballots were read`]);
  show("reading", [reading.ballots, each], () => (reading.ballots ? summary(reading.ballots) : each.map((own) => summary(...own))));
  const hasBallots = [reading.ballots, ...each.map(([ballots]) => ballots)].some((own) => own?.unit === "ballot");
  const asksNumber = Boolean(menus) && (hasBallots || Boolean(valueOf("expect_ballots")));
  show("expected", [asksNumber, inherited, revision], () => asksNumber && expectedBallots());
  show("miscount", reading.miscount, () => reading.miscount && notice("bad", "The numbers differ", message(reading.miscount)));
  show("reading-table", reading.table, () => reading.table && firstRows(reading.table));
  const hasOptions = Boolean(menus) && (files.ballots ? !files.ballots.totals || Boolean(files.election) : names.length > 0);
  show("reading-options", [hasOptions, inherited, revision], () => hasOptions && readingOptions());
}
