// Files that fall anywhere on the window, or are chosen with a `.choose-files` button, go to callbacks/drop.py.

const veil = () => document.getElementById("drop-veil");
const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");
/** A control for one kind of file takes what falls on it. */
const hasOwnTarget = (event) => Boolean(event.target.closest?.(':has(> input[type="file"])'));
const isBlocked = () => Boolean(document.querySelector(".modal.show:not(.drop)"));
const showVeil = (shown) => veil()?.classList.toggle("shown", shown);

/** Each file under an entry, by its path. It stops once there are too many, as in a home folder dropped by mistake. */
async function collect(entry, found, most) {
  if (found.length > most) return;
  if (entry.isFile) {
    const file = await new Promise((resolve) => entry.file(resolve, () => resolve(new Blob())));
    found.push({ name: entry.fullPath.slice(1), file });
    return;
  }
  const reader = entry.createReader();
  const next = () => new Promise((resolve) => reader.readEntries(resolve, () => resolve([])));
  for (let batch = await next(); batch.length; batch = await next()) {
    for (const child of batch) if (!/^(\.|__MACOSX$|Thumbs\.db$|desktop\.ini$)/.test(child.name)) await collect(child, found, most);
  }
}

/** One that cannot be read arrives empty, and the server says so. */
const base64Of = (file) =>
  new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.split(";base64,")[1] ?? "");
    reader.readAsDataURL(file);
  });

/** Past the limits only the sizes are sent, for the server to word its refusal. */
async function send(found) {
  const { mostFiles, mostBytes } = veil().dataset;
  const fits = found.length <= Number(mostFiles) && found.reduce((sum, { file }) => sum + file.size, 0) <= Number(mostBytes);
  const files = await Promise.all(
    found.map(async ({ name, file }) => ({ name, size: file.size, data: fits ? await base64Of(file) : "" })),
  );
  window.dash_clientside.set_props("drop-arrived", { data: { files } });
}

window.addEventListener("dragover", (event) => {
  if (!carriesFiles(event)) return;
  showVeil(!hasOwnTarget(event) && !isBlocked());
  event.preventDefault(); // or the browser would leave the page for the file
  event.dataTransfer.dropEffect = isBlocked() ? "none" : "copy";
});
window.addEventListener("dragleave", (event) => event.relatedTarget || showVeil(false));
window.addEventListener("drop", () => showVeil(false), true);
window.addEventListener("drop", async (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  if (hasOwnTarget(event) || isBlocked() || !veil()) return;
  // The items are gone after the first await.
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = [];
  for (const [entry, file] of items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()])) {
    if (entry?.isDirectory) await collect(entry, found, Number(veil().dataset.mostFiles));
    else if (file) found.push({ name: file.name, file });
  }
  await send(found);
});

document.addEventListener("click", (event) => {
  if (!event.target.closest?.(".choose-files")) return;
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.onchange = () => input.files.length && send([...input.files].map((file) => ({ name: file.name, file })));
  input.click();
});

// Enter confirms and Escape cancels, unless the planner is in one of the dialog's controls.
document.addEventListener("keydown", (event) => {
  const dialog = document.querySelector(".modal.drop.show");
  if (!dialog || !document.getElementById("drop-busy").hidden) return;
  const isInControl = dialog.contains(event.target) && event.target.matches("button, input, select, summary");
  const id = event.key === "Escape" ? "drop-cancel" : event.key === "Enter" && !isInControl ? "drop-confirm" : null;
  if (id) document.getElementById(id).click();
});
