// Saving a chart as a picture, and clicking a point in a chart that can be dragged over.
// Streamlit's sanitiser drops a script that holds a less-than sign, so there is none here.
(() => {
  if (window.smsimCharts) return;
  window.smsimCharts = true;

  const SVG = "http://www.w3.org/2000/svg";
  const FONT = "Arial, Helvetica, sans-serif";
  const LEAST_WIDTH = 680, LEAST_MAP_HEIGHT = 560, LINE = 15, SHARPNESS = 3;

  // Dark on white, whatever the theme.
  function forPaper(plot) {
    const axis = { gridcolor: "#E3E5E8", zerolinecolor: "#B4B8BF", automargin: true };
    const font = { family: FONT, color: "#16181D", size: 12 };
    const paper = { font, xaxis: axis, yaxis: axis, paper_bgcolor: "white", plot_bgcolor: "white" };
    const { meta } = plot.layout; // the page shows the title outside the chart
    const title = { ...plot.layout.title, text: meta.title, pad: { l: 8 } };
    const margin = { ...plot.layout.margin, t: meta.top };
    const layout = { ...plot.layout, title, margin, template: { layout: paper }, selections: [] };
    const data = plot.data
      .filter((trace) => trace.name !== "chosen zone") // no legend would explain its mark
      .map((trace) => ({ ...trace, selectedpoints: null }));
    return { data, layout, config: { topojsonURL: plot._context.topojsonURL } };
  }

  function wrapped(text, width) {
    const ruler = document.createElement("canvas").getContext("2d");
    ruler.font = `11px ${FONT}`;
    const lines = [];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && width > ruler.measureText(longer).width) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines;
  }

  function add(parent, tag, attributes) {
    const child = parent.appendChild(parent.ownerDocument.createElementNS(SVG, tag));
    for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
    return child;
  }

  async function picture(plot, source) {
    const isMap = plot.layout.geo || plot.layout.images?.length;
    const width = Math.round(Math.max(plot.layout.width, LEAST_WIDTH));
    const top = Math.round(Math.max(plot.layout.meta.height, isMap ? LEAST_MAP_HEIGHT : 0));
    const options = { format: "svg", width, height: top, imageDataOnly: true };
    const drawn = await window.Plotly.toImage(forPaper(plot), options);
    const svg = new DOMParser().parseFromString(drawn, "image/svg+xml").documentElement;
    const lines = wrapped(source, width - 16);
    const height = top + LINE * lines.length + 10;
    svg.setAttribute("height", height);
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.prepend(add(svg, "rect", { width, height, fill: "white" }));
    lines.forEach((line, n) => {
      const style = { "font-family": FONT, "font-size": 11, fill: "#4A4F58" };
      add(svg, "text", { x: 8, y: top + LINE * (n + 1), ...style }).textContent = line;
    });
    return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  }

  async function asPng(svg) {
    const image = new Image();
    image.src = URL.createObjectURL(svg);
    await image.decode();
    const canvas = document.createElement("canvas");
    canvas.width = SHARPNESS * image.width;
    canvas.height = SHARPNESS * image.height;
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    return new Promise((done) => canvas.toBlob(done));
  }

  document.addEventListener("click", async ({ target }) => {
    const button = target.closest?.(".smsim-save button");
    const plot = button?.closest("[data-testid=stVerticalBlock]").querySelector(".js-plotly-plot");
    if (!plot) return;
    const { source, file } = button.parentElement.dataset;
    const svg = await picture(plot, source);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(button.value === "png" ? await asPng(svg) : svg);
    link.download = `${file}.${button.value}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });

  // While dragging selects, Streamlit ignores clicks. So pass a click on as a selection.
  const listening = new WeakSet();
  document.addEventListener("pointerdown", ({ target }) => {
    const plot = target.closest?.(".js-plotly-plot");
    if (!plot || listening.has(plot)) return;
    listening.add(plot);
    plot.on("plotly_click", ({ points }) => {
      if (!["select", "lasso"].includes(plot.layout.dragmode)) return;
      plot.emit("plotly_selected", { points: [{ customdata: points[0].customdata }] });
    });
  }, true);
})();
