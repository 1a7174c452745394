// Taking files in and out: chosen, dropped, unpacked from an archive, or the example's.

import { forgetCounts } from "./counts.js";
import { choose } from "./dom.js";
import { valueOf } from "./settings.js";
import { ask, complain, filesChanged, newId, store } from "./store.js";
import * as transport from "./transport.js";
import { verifyArchive } from "./verify.js";

export const TITLES = {
  ballots: "Ballots", candidates: "Candidates", quotas: "Quotas", weights: "Weights", population: "Population",
  election: "Election",
};
// A name decides only if it says nothing else: a form's export may be called "Candidate vote".
const ROLES_BY_NAME = [
  [/\.toml(\.txt)?$/i, "election"],
  [/response|antworten|réponses|respuestas|ballot|votes|stimmzettel/i, "ballots"],
  [/^(example-)?quot(as?|en)[\d\s()_-]*\./i, "quotas"],
  [/^(example-)?(candidat[eo]?s|kandidaten|kandidierende)[\d\s()_-]*\./i, "candidates"],
  [/^population[\d\s()_-]*\./i, "population"],
];
const MAY_BE_NO_BALLOTS = /quot|[ck]andid|population/i;

// The roles of the files that are on their way in.
export const arriving = new Set();

const isZip = ({ name }) => /\.zip$/i.test(name);
const newFile = (id, facts) => ({ id, options: {}, merges: [], names: [], in_contests: {}, rows: null, ...facts });

function decisionsOn({ options, merges, names, contests, one_office, in_contests }) {
  const hasAny = contests || Object.keys({ ...options, ...in_contests }).length + merges.length + names.length > 0;
  return hasAny ? { options, merges, names, contests, one_office, in_contests } : null;
}

/** All that was decided about the file that goes, goes with it. */
function setFile(role, file) {
  const { files } = store.state;
  if (files[role]) transport.drop(files[role].id);
  if (role === "ballots") {
    forgetCounts();
    const decisions = files.ballots && decisionsOn(files.ballots);
    if (decisions) store.dropped = { name: files.ballots.name, decisions };
  }
  if (file) files[role] = file;
  else delete files[role];
  store.trouble = "";
  filesChanged();
}

/** Whether the file may go, though something was typed into it. */
async function mayGo(role) {
  const file = store.state.files[role];
  const isTyped = (file?.totals ?? file?.lists)?.flat().some((text) => text.trim());
  const hasContests = role === "election" && file?.contests;
  if (!file?.rows && !isTyped && !hasContests) return true;
  const text = isTyped ? `The names and ${file.totals ? "votes" : "lists"} that you typed will be lost.`
    : !file.rows ? `You changed the contests of ${file.name} in step 2. Those changes go with it.`
    : `You changed the quotas of ${file.name} in step 3. Those changes go with it. Quotas that you added stay.`;
  return choose("Lose what you typed?", text, [["Keep it", false], ["Go on", true, ".danger"]]);
}

export async function remove(role) {
  if (await mayGo(role)) setFile(role, null);
}

export async function typeTotals() {
  const { candidates, attributes = [] } = store.view.reading;
  const heading = (valueOf("lists") || "list").split(",")[0].trim().toLowerCase();
  const lists = attributes.find(({ name }) => name.toLowerCase() === heading);
  const areForLists = lists && await choose("What did the voters vote for?", "", [["Whole lists", true], ["Single candidates", false]]);
  const names = areForLists ? lists.values.map(([name]) => name) : candidates?.rows.map(({ key }) => key) ?? ["", "", ""];
  setFile("ballots", newFile(newId(), { name: "Typed totals", totals: names.map((name) => [name, ""]) }));
}

export async function typeLists() {
  const lists = Array.from({ length: 3 }, () => ["", "", ""]);
  if (await mayGo("candidates")) setFile("candidates", newFile(newId(), { name: "Typed lists", lists }));
}

/** The file's id once the transport has it; null if it cannot be taken. */
async function put(blob, name) {
  const id = newId();
  try {
    if (blob.size > transport.largestUpload) {
      throw new Error(`“${name}” is larger than ${transport.largestUpload / 1e6} MB, the most that this page ` +
        "takes. The installed version counts larger files, with the command “fairseat elect”.");
    }
    await blob.slice(0, 1).arrayBuffer().catch(() => {
      throw new Error(`“${name}” could not be opened. If it is a folder, drop the files in it.`);
    });
    await transport.put(id, blob);
    return id;
  } catch ({ message }) {
    complain(message);
    return null;
  }
}

async function whileArriving(role, work) {
  arriving.add(role);
  store.render();
  await work();
  arriving.delete(role);
  store.render();
}

/** Take the files that a task has made, all at once, so that no view is of only some of them. */
async function takeOutputs(job, found) {
  if (found.error) return complain(found.error);
  const taken = [];
  for (const [role, facts] of Object.entries(found.files)) {
    const blob = await transport.output(job, role);
    const id = (await mayGo(role)) && await put(blob, facts.name);
    if (!id) return taken.forEach(([, file]) => transport.drop(file.id));
    taken.push([role, newFile(id, { ...facts, size: blob.size })]);
  }
  for (const [role, file] of taken) setFile(role, file);
}

const openOwn = (role, task, parameters) => whileArriving(role, async () => {
  const job = newId();
  await takeOutputs(job, await ask(job, task, parameters));
  transport.forget(job);
});

export const openExample = () => openOwn("ballots", "example", {});
export const openPreset = (name) => openOwn("election", "preset", { name });

/** A zip file holds a count, saved settings, or else what was meant for this role. */
async function takeZip(role, file) {
  const job = newId();
  const found = await ask(job, "unpack", { file });
  const isOurs = found.error || found.is_count || found.files.election;
  const wish = found.is_count ? await choose(`${file.name} holds a count`, "What would you like to do with it?", [
    ["Nothing", null], ["Open its files and settings", "open"], ["Check its result", "verify", ".primary"],
  ]) : "open";
  if (wish === "verify") verifyArchive(file);
  else if (!isOurs && (await mayGo(role))) setFile(role, file);
  else {
    if (isOurs && wish) await takeOutputs(job, found);
    transport.drop(file.id);
  }
  transport.forget(job);
}

export const take = (role, blob) => whileArriving(role, async () => {
  const id = (isZip(blob) || await mayGo(role)) && await put(blob, blob.name);
  if (!id) return;
  const file = newFile(id, { name: blob.name, size: blob.size });
  if (isZip(blob)) await takeZip(role, file);
  else setFile(role, file);
});

export async function takeToVerify(blob) {
  const id = await put(blob, blob.name);
  if (id) verifyArchive({ id, name: blob.name });
}

/** The role that a file's name gives it, or null if the organiser must say. */
function roleByName({ name }, isAlone) {
  const named = Object.entries(store.view.election.names).find(([, wanted]) => wanted === name);
  const usual = isAlone && !MAY_BE_NO_BALLOTS.test(name) ? "ballots" : null;
  return named?.[0] ?? ROLES_BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? usual;
}

function askRole({ name }) {
  const choice = (role) => {
    const old = store.state.files[role];
    return [old ? `${TITLES[role]}, in place of ${old.name}` : TITLES[role], role];
  };
  return choose(`What is in ${name}?`, "", [["Leave it out", null], ...["ballots", "candidates", "quotas"].map(choice)]);
}

/** One file goes to the box that it was dropped on. Otherwise its name decides, or the organiser. */
export async function takeDropped(files, box) {
  if (location.hash === "#verify" && files.length === 1) return takeToVerify(files[0]);
  location.hash = "#files";
  for (const file of files) {
    const byName = roleByName(file, files.length === 1);
    let role = byName === "election" || !box || files.length > 1 ? byName : box;
    const wouldReplace = role !== box && role !== "election" && store.state.files[role];
    if (isZip(file)) role ??= "ballots";
    else if (!role || wouldReplace) role = await askRole(file);
    if (role) await take(role, file);
  }
}
