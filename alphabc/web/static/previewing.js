// Requests for a file's preview. It opens by itself for a file that was refused, or read with doubts.
import { json } from "./api.js";
import { previewedFile, state } from "./state.js";
import { tell } from "./status.js";
import { upload } from "./survey.js";

const keyOf = (file) => JSON.stringify([file.id, file.reading, file.choices.x_range]);

export const askPreview = async (file, choice) => json("POST", "preview", { file: await upload(file), choice });

export const previewIsDue = () => Boolean(previewedFile()) && state.preview?.key !== keyOf(previewedFile());

export async function fetchPreview() {
  const file = previewedFile();
  const key = keyOf(file);
  const answer = await askPreview(file).catch((problem) => file.found && tell(problem.message)); // a refusal is told already
  const { rows, flags, refusal } = answer?.preview ?? {};
  // Unasked, it stays shut where there is nothing to look at or to change, as for a damaged instrument file.
  const isOfUse = answer && (rows.length || flags.length);
  if (file.found ? isOfUse || (answer && state.previewing === "asked") : isOfUse && refusal) {
    state.preview = { key, file, ...answer.preview };
  } else if (file.found) closePreview();
  else state.refused = state.refused.filter((each) => each !== file);
}

export function closePreview() {
  if (state.previewing !== "refused") for (const doubt of state.current?.file.found.doubts ?? []) state.seenDoubts.add(doubt);
  Object.assign(state, { previewing: null, refused: [] });
}
