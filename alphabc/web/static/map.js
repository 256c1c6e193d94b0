// A map's image: the area in a window, or the doubt, at each place on the sample.
import { $ } from "./dom.js";
import { asText, config, FONT, sizeOf } from "./plotting.js";
import { state } from "./state.js";

/** Pixels are square unless the map is this many times longer than it is wide. */
const MOST_ELONGATION = 10;

export const windowName = ([start, end]) => `${start}:${end}`;

function drawMenu({ windows }) {
  const areas = windows.map((window, number) => new Option(`area in ${windowName(window)}`, number));
  $("#shows").replaceChildren(...areas, new Option("doubt", "doubt"));
  $("#shows").value = state.mapShows in windows ? state.mapShows : "doubt";
}

export async function drawMap() {
  const [plot, { file, number }] = [$("#map"), state.current];
  drawMenu(file.choices);
  const image = state.image?.file === file ? state.image : null;
  $("#map-note").textContent = image?.problem ?? image?.note ?? "";
  plot.classList.toggle("blank", !image?.values);
  if (!image?.values) return;
  const { names, coordinates } = file.found.stage;
  const place = (label) => [coordinates[number][names.indexOf(label)]];
  const elongation = (image.x.at(-1) - image.x[0]) / (image.y.at(-1) - image.y[0]);
  const square = 1 / MOST_ELONGATION < elongation && elongation < MOST_ELONGATION;
  const axis = (label) => ({ title: { text: asText(label), font: { size: 12 }, standoff: 8 }, showgrid: false, zeroline: false, constrain: "domain" });
  const format = image.quantity === "doubt" ? { hover: ".1%", tick: "~%" } : { hover: ".5~g", tick: "~g" };
  const isNew = !plot.data;
  await Plotly.react(plot, [
    {
      type: "heatmap", x: image.x, y: image.y, z: image.values, colorscale: "Viridis", hoverongaps: false,
      hovertemplate: `${image.quantity} %{z:${format.hover}} at %{x:~g}, %{y:~g}<extra></extra>`,
      colorbar: { title: { text: image.quantity, side: "top", font: { size: 12 } }, thickness: 12, len: 0.8, outlinewidth: 0, tickformat: format.tick },
    },
    {
      x: place(image.x_label), y: place(image.y_label), mode: "markers", hoverinfo: "skip", showlegend: false, xaxis: "x", yaxis: "y",
      marker: { symbol: "circle-open", size: 13, color: "#ff2d55", line: { width: 2.5 } },
    },
  ], {
    ...sizeOf(plot), margin: { l: 70, r: 0, t: 26, b: 44 }, font: FONT, uirevision: file.id, plot_bgcolor: "#d9d9d9",
    xaxis: { ...axis(image.x_label), range: image.x_range }, yaxis: { ...axis(image.y_label), range: image.y_range, scaleanchor: square ? "x" : undefined },
  }, { ...config(["zoom2d", "pan2d", "toImage"]), doubleClick: "reset" });
  if (isNew) {
    plot.on("plotly_click", ({ points }) => {
      const [row, column] = points[0].pointNumber;
      plot.dispatchEvent(new CustomEvent("pick", { detail: state.image.file.traces[state.image.trace[row][column]] }));
    });
  }
}
