// A picture as a file for print: on white, with its title, legend and source.

const PAGE = { width: 640, margin: 20, picture: 500, density: 4 };
const LEADING = 5; // pixels between lines of text

/** The text as lines that fit the page, each with its size and weight. */
function wrapped(pen, text, size, weight) {
  const lines = [];
  for (const word of text.split(/\s+/)) {
    const longer = `${lines.at(-1)} ${word}`;
    const fits = pen.widthOf(longer, size, weight) <= PAGE.width - 2 * PAGE.margin;
    if (lines.length && fits) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((line) => ({ line, size, weight }));
}

function download(blob, name) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** `picture` has a `name`, a `title`, a `note` and a way to `draw`. */
function save(picture, format, trace, view) {
  const theme = themeOf(false, "Helvetica, Arial, sans-serif", trace.ramp);
  const frame = trace.frames[view.step];
  const { width, margin } = PAGE;
  const measure = new Pen(theme);
  const head = [
    ...wrapped(measure, `${picture.title}: ${trace.dataset}`, 17, 700),
    ...wrapped(measure, frame.title, 13, 400),
  ];
  const source = `Simulated by iterative proportional fitting, with smsim. Source: ${trace.source}`;
  const foot = wrapped(measure, `${picture.note(trace)} ${source}`.trim(), 10, 400);
  const depth = (lines) => lines.reduce((sum, { size }) => sum + size + LEADING, 0);
  const height = 2 * margin + depth(head) + PAGE.picture + depth(foot) + 10;

  const canvas = document.createElement("canvas");
  const pen =
    format === "svg"
      ? new SvgPen(theme, width, height)
      : new CanvasPen(theme, canvas, width, height, PAGE.density);
  pen.shape(box(0, 0, width, height), { fill: theme.paper });
  let y = margin - LEADING;
  for (const { line, size, weight } of head) {
    y += size + LEADING;
    pen.text(line, margin, y, { size, weight, colour: theme.ink });
  }
  const area = { x: margin, y: y + 8, width: width - 2 * margin, height: PAGE.picture };
  picture.draw(pen, area, trace, { ...view, forPrint: true });
  y += PAGE.picture + 14;
  for (const { line, size } of foot) {
    y += size + LEADING;
    pen.text(line, margin, y, { size });
  }

  const name = `${picture.name}-${frame.label}.${format}`;
  if (format === "svg") {
    const text = new XMLSerializer().serializeToString(pen.root);
    download(new Blob([text], { type: "image/svg+xml" }), name);
  } else {
    canvas.toBlob((blob) => download(blob, name));
  }
}
