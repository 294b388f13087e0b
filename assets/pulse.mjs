// The page's line to the server. A Dash callback costs a round of rendering, so a plain fetch asks whether anything
// has changed, and only then sets the `pulse` store. While the server is away, requests wait here for its return.

const [BUSY_MS, IDLE_MS, PATIENCE_MS] = [250, 1000, 20_000];
const GATEWAY_LOST = [502, 503];
const NOTE_KEY = "docking-unconfirmed";
const send = window.fetch;
const element = (id) => document.getElementById(id);

/** Requests that got no answer, oldest first. */
const held = [];
let [opened, last, lostAt, unheard, dueAt] = [null, {}, null, 0, 0];
let wake = () => {};
let note = sessionStorage.getItem(NOTE_KEY);
sessionStorage.removeItem(NOTE_KEY);

function beatWithin(ms) {
  dueAt = Math.min(dueAt, performance.now() + ms);
  wake();
}

async function answerTo(address, options) {
  const response = await send(address, options).catch(() => null);
  return GATEWAY_LOST.includes(response?.status) ? null : response;
}

window.fetch = async (address, options) => {
  if (!String(address).startsWith("/_")) return send(address, options);
  const hearsPulse = Number(Boolean(options?.body?.includes?.('"id":"pulse"')));
  const { revision } = last;
  unheard += hearsPulse;
  const response =
    (!lostAt && !held.length && (await answerTo(address, options))) ||
    (await new Promise((resolve) => {
      held.push({ address, options, resolve, revision, changes: changesIn(options?.body) });
      beatWithin(0);
    }));
  unheard -= hearsPulse;
  if (options?.body) beatWithin(BUSY_MS); // it may have started a job
  return response;
};

/** What the planner did to cause a callback, by the names on the page. */
function changesIn(body) {
  const { changedPropIds = [], inputs = [] } = JSON.parse(body ?? "{}");
  return changedPropIds.flatMap((changed) => {
    const id = changed.slice(0, changed.lastIndexOf("."));
    const { value } = inputs.find((input) => input.id === id) ?? {};
    if (id === "site-request") return value?.edit ? "an edit on the map" : [];
    if (id === "drop-arrived") return value?.files.map(({ name }) => name) ?? [];
    if (id === "drop-confirm") return "the files in the dialog";
    const control = element(id);
    if (!control || control.matches("summary")) return [];
    const name = control.ariaLabel ?? (control.labels?.[0]?.firstChild ?? control).textContent;
    return name ? `“${name}”` : [];
  });
}

const unsaved = () => [...new Set(held.flatMap(({ changes }) => changes))].join(", ");

function say(text) {
  const line = element("connection");
  if (line && line.textContent !== text) line.textContent = text;
}

function showLoss() {
  lostAt ??= new Date().toTimeString().slice(0, 5);
  document.body.classList.add("offline");
  const waiting = unsaved() ? `Not saved yet: ${unsaved()}. Keep this page open.` : "Nothing is waiting to be saved.";
  say(`No connection to Docking since ${lostAt}. ${waiting} The page goes on by itself when the server is back.`);
}

/** A request may have been carried out, and only its answer lost. So nothing is sent twice to a changed project. */
async function resume(isUnchanged) {
  lostAt = null;
  document.body.classList.remove("offline");
  say("");
  while (held.length) {
    const [{ address, options, resolve }] = held;
    const response = isUnchanged && (await answerTo(address, options));
    if (!response) return isUnchanged && !(await ask()) ? showLoss() : startAgain();
    held.shift();
    resolve(response);
  }
}

function startAgain() {
  if (unsaved())
    sessionStorage.setItem(NOTE_KEY, `The connection was lost. Check whether this was saved: ${unsaved()}.`);
  held.length = 0;
  location.reload();
}

function ask() {
  const query = new URLSearchParams({
    project: last.project ?? "",
    also: document.querySelector(".followed")?.value ?? "",
  });
  return send(`/_pulse?${query}`, { signal: AbortSignal.timeout(PATIENCE_MS) })
    .then((response) => (response.ok ? response.json() : null))
    .catch(() => null);
}

async function beat() {
  const page = () => document.querySelector(".status-bar")?.dataset.pulse;
  if (page() && page() !== opened) [opened, last] = [page(), JSON.parse(page())];
  const now = await ask();
  if (!now) return showLoss();
  if (lostAt || held.length) await resume(held.every(({ revision }) => revision === now.revision));
  if (page() !== opened) return;
  last.revision = now.revision;
  if (element("status-clock").textContent !== now.clock) element("status-clock").textContent = now.clock;
  element("status-progress").value = now.share;
  if (now.busy) beatWithin(BUSY_MS);
  // A second call would discard the answer to the first, so a slow server would never be heard.
  if (now.mark !== last.mark && !unheard) {
    last.mark = now.mark;
    window.dash_clientside.set_props("pulse", { data: now.mark });
  }
  if (note) say(note);
  note = null;
}

window.addEventListener("online", () => beatWithin(0));
document.addEventListener("visibilitychange", () => beatWithin(0));
document.addEventListener("click", ({ target }) => target.id === "connection" && !lostAt && say(""));
window.addEventListener("beforeunload", (event) => unsaved() && event.preventDefault());

for (;;) {
  dueAt = performance.now() + IDLE_MS;
  await beat().catch(reportError);
  while (performance.now() < dueAt) {
    await new Promise((done) => {
      wake = done;
      setTimeout(done, dueAt - performance.now());
    });
  }
}
