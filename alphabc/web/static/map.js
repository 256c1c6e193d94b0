// A map's image: the area in a window, or the review score, at each place on the sample.
import { answerTo } from "./answers.js";
import { $, fill } from "./dom.js";
import { asText, config, FONT, sizeOf } from "./plotting.js";
import { recipe, selectedFile, state } from "./state.js";
import { tracesOf } from "./traces.js";
import { select } from "./update.js";

/** Pixels are square unless the map is this many times longer than it is wide. */
const MOST_ELONGATION = 10;

function drawMenu() {
  const { windows } = recipe().peaks;
  const areas = windows.map((window, number) => new Option(`area in ${window.join(":")}`, number));
  fill($("#shows"), windows, () => [...areas, new Option("review score", "review")]);
  $("#shows").value = state.mapShows in windows ? state.mapShows : "review";
}

function pick({ points }) {
  const [row, column] = points[0].pointNumber;
  const trace = tracesOf(selectedFile())[answerTo("image").trace[row][column]];
  if (trace) select(trace);
}

export async function drawMap({ file, place: coordinates }) {
  const [plot, image] = [$("#map"), answerTo("image")];
  drawMenu();
  $("#map-note").textContent = image?.refusal ?? image?.note ?? "";
  plot.classList.toggle("blank", !image?.values);
  if (!image?.values) return;
  const elongation = (image.x.at(-1) - image.x[0]) / (image.y.at(-1) - image.y[0]);
  const square = 1 / MOST_ELONGATION < elongation && elongation < MOST_ELONGATION;
  const axis = (label) => ({ title: { text: asText(label), font: { size: 12 }, standoff: 8 }, showgrid: false, zeroline: false, constrain: "domain" });
  const isNew = !plot.data;
  await Plotly.react(plot, [
    {
      type: "heatmap", x: image.x, y: image.y, z: image.values, zmin: image.colour_range[0], zmax: image.colour_range[1], colorscale: "Viridis", hoverongaps: false,
      hovertemplate: `${image.quantity} %{z:.4~g} at %{x:~g}, %{y:~g}<extra></extra>`,
      colorbar: { title: { text: image.quantity, side: "top", font: { size: 12 } }, thickness: 12, len: 0.8, outlinewidth: 0, tickformat: "~g" },
    },
    {
      x: [coordinates[image.x_name]], y: [coordinates[image.y_name]], mode: "markers", hoverinfo: "skip", showlegend: false, xaxis: "x", yaxis: "y",
      marker: { symbol: "circle-open", size: 13, color: "#ff2d55", line: { width: 2.5 } },
    },
  ], {
    ...sizeOf(plot), margin: { l: 70, r: 0, t: 26, b: 44 }, font: FONT, uirevision: file.id, plot_bgcolor: "#d9d9d9",
    xaxis: { ...axis(image.x_label), range: image.x_range }, yaxis: { ...axis(image.y_label), range: image.y_range, scaleanchor: square ? "x" : undefined },
  }, { ...config(["zoom2d", "pan2d", "toImage"]), doubleClick: "reset" });
  if (isNew) plot.on("plotly_click", pick);
}
