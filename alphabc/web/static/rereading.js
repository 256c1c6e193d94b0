// What the preview's controls do: each reads a file again, with other options.
import { alike, usualReading } from "./choices.js";
import { $ } from "./dom.js";
import { FIELDS } from "./fields.js";
import { askPreview, closePreview } from "./previewing.js";
import { filesUnder, hasUnsavedWork, previewedFile, state } from "./state.js";
import { busy, tell } from "./status.js";
import { update } from "./update.js";

/** Columns are counted in one arrangement of one sheet, and mean nothing in another. */
const REARRANGING = ["orientation", "separator", "sheet"];

function reread(files, reading) {
  const changing = files.filter((file) => !alike(file.reading, reading));
  const losesWork = changing.some((file) => file.traces.some(hasUnsavedWork));
  if (losesWork && !confirm("Read in another way? Unsaved marks may be lost.")) state.preview = null; // puts the control back
  else {
    tell("");
    for (const file of changing) Object.assign(file, { reading, surveyed: null });
    state.files.push(...changing.filter((file) => state.refused.includes(file)));
    state.previewing ??= "asked";
  }
  return update();
}

async function chooseRole(choice) {
  const file = previewedFile();
  const { x_range, ...reading } = (await askPreview(file, choice)).reading;
  await reread([file], reading);
}

function setOption({ target }) {
  const [file, { option }] = [previewedFile(), target.dataset];
  const { x_column, y_columns } = REARRANGING.includes(option) ? usualReading() : file.reading;
  const value = target.type === "checkbox" ? target.checked : FIELDS[option].parse(target.value);
  reread([file], { ...file.reading, x_column, y_columns, [option]: value });
}

function show(what) {
  if (what) state.previewing = what;
  else closePreview();
  update();
}

export function enablePreview() {
  $("#preview thead").onclick = ({ target }) => target.choice && busy("Reading", () => chooseRole(target.choice));
  $("#preview-options").onchange = setOption;
  $("#read-usual").onclick = () => reread([previewedFile()], usualReading());
  $("#read-all").onclick = () => reread([...filesUnder(state.common), ...state.refused], previewedFile().reading);
  $("#close-preview").onclick = () => show(null);
  $("#next-refused").onclick = () => show("refused");
  $("#show-preview").onclick = () => show(!$("#preview").hidden && previewedFile() === state.current.file ? null : "asked");
}
