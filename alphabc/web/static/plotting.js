// What the Plotly views share.

export const COLOURS = { raw: "#59636e", baseline: "#d9480f", corrected: "#1864ab", overlay: "#7048e8", alternative: "#087f5b" };
export const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1f2830" };

export const config = (buttons) => ({ displaylogo: false, doubleClick: "autosize", showTips: false, modeBarButtons: [buttons] });

/** Plotly reads a few HTML tags in its texts. */
export const asText = (name) => name.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

export const xTitle = (trace) => asText(trace.x_label || "x");
export const rawTitle = (trace) => asText(trace.y_label || "intensity");
export const correctedTitle = (fit) => asText(fit?.y_label || "corrected");

/** Given outright, since Plotly would follow its element's size only after a delay. */
export const sizeOf = (plot) => ({ width: plot.clientWidth, height: plot.clientHeight });
