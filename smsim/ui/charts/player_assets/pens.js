// Two pens with the same methods, so that one drawing serves the screen, a PNG and an SVG.
// Text is only ever drawn or set as text, and never parsed.

const SYMBOLS = {
  circle: "M1 0A1 1 0 1 1-1 0A1 1 0 1 1 1 0Z",
  square: "M-.9-.9H.9V.9H-.9Z",
  diamond: "M0-1.25 1.25 0 0 1.25-1.25 0Z",
  "triangle-up": "M0-1.2 1.15 .8H-1.15Z",
  cross: "M-.4-1.2H.4V-.4H1.2V.4H.4V1.2H-.4V.4H-1.2V-.4H-.4Z",
  x: "M0-.55.6-1.15 1.15-.6.55 0 1.15.6.6 1.15 0 .55-.6 1.15-1.15.6-.55 0-1.15-.6-.6-1.15Z",
  star: "M0-1.4.33-.45 1.33-.43.53.17.82 1.13 0 .56-.82 1.13-.53.17-1.33-.43-.33-.45Z",
};
const HALO = 3; // the width of the line round a name on a map
const TALLEST_CANVAS = 4096; // in squares of two pixels, so that no two squares share a number
const ruler = document.createElement("canvas").getContext("2d");
const scratch = document.createElement("canvas");
const stamps = new Map();

const box = (x, y, width, height) => `M${x} ${y}h${width}v${height}h${-width}Z`;
const disc = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

class Pen {
  constructor(theme) {
    this.theme = theme;
  }

  widthOf(text, size = 12, weight = 400) {
    ruler.font = `${weight} ${size}px ${this.theme.font}`;
    return ruler.measureText(text).width;
  }

  shortened(text, room, size = 12) {
    if (this.widthOf(text, size) <= room) return text;
    const letters = [...text].slice(0, 80);
    while (letters.length > 1 && this.widthOf(`${letters.join("")}…`, size) > room) letters.pop();
    return `${letters.join("")}…`;
  }
}

/** A marker, drawn once. Copying it is far quicker than filling a path for each point. */
function stamp(symbol, colour, radius) {
  const key = [symbol, colour, radius].join();
  if (!stamps.has(key)) {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = 2 * Math.ceil(1.5 * radius);
    const context = canvas.getContext("2d");
    context.setTransform(radius, 0, 0, radius, canvas.width / 2, canvas.width / 2);
    context.fillStyle = colour;
    context.fill(new Path2D(SYMBOLS[symbol]));
    stamps.set(key, canvas);
  }
  return stamps.get(key);
}

class CanvasPen extends Pen {
  constructor(theme, canvas, width, height, density) {
    super(theme);
    const [across, down] = [Math.round(width * density), Math.round(height * density)];
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
    }
    this.density = density;
    this.context = canvas.getContext("2d");
    this.context.setTransform(density, 0, 0, density, 0, 0);
    this.context.clearRect(0, 0, width + 1, height + 1);
    this.context.lineJoin = "round";
  }

  /** `path` is SVG path data. `ready` is the same as a Path2D, if there is one to hand. */
  shape(path, { fill, stroke, width = 1, dash = [], ready = new Path2D(path) }) {
    const context = this.context;
    if (fill) {
      context.fillStyle = fill;
      context.fill(ready, "evenodd");
    }
    if (stroke) {
      Object.assign(context, { strokeStyle: stroke, lineWidth: width });
      context.setLineDash(dash);
      context.stroke(ready);
    }
  }

  text(text, x, y, { size = 12, weight = 400, align = "start", colour, halo, upwards } = {}) {
    const context = this.context;
    context.save();
    context.translate(x, y);
    if (upwards) context.rotate(-Math.PI / 2);
    context.font = `${weight} ${size}px ${this.theme.font}`;
    context.textAlign = align === "middle" ? "center" : align;
    context.fillStyle = colour ?? this.theme.faint;
    if (halo) {
      Object.assign(context, { strokeStyle: halo, lineWidth: HALO });
      context.setLineDash([]);
      context.strokeText(text, 0, 0);
    }
    context.fillText(text, 0, 0);
    context.restore();
  }

  /** `places` is x, y, x, y… */
  markers({ symbol, color }, places, radius, opacity = 1) {
    const { context, density } = this;
    const image = stamp(symbol, color, radius * density);
    const half = image.width / 2;
    context.save();
    context.resetTransform();
    context.globalAlpha = opacity;
    const taken = new Set(); // of points within two pixels, which hide each other, one is drawn
    for (let n = 0; n < places.length; n += 2) {
      const x = Math.round(places[n] * density - half);
      const y = Math.round(places[n + 1] * density - half);
      const square = Math.floor(x / 2) * TALLEST_CANVAS + Math.floor(y / 2);
      if (!taken.has(square)) context.drawImage(image, x, y);
      taken.add(square);
    }
    context.restore();
  }

  /** `colours` has four bytes a pixel, row by row. */
  pixels(colours, width, x, y) {
    const image = new ImageData(new Uint8ClampedArray(colours.buffer), width);
    Object.assign(scratch, { width, height: image.height });
    scratch.getContext("2d").putImageData(image, 0, 0);
    this.context.drawImage(scratch, x, y);
  }

  scaled(x, y, scale, draw) {
    this.context.save();
    this.context.transform(scale, 0, 0, scale, x, y);
    draw();
    this.context.restore();
  }
}

class SvgPen extends Pen {
  constructor(theme, width, height) {
    super(theme);
    const sheet = { width, height, viewBox: `0 0 ${width} ${height}` };
    this.root = this.add("svg", { ...sheet, "font-family": theme.font, "stroke-linejoin": "round" });
    this.parent = this.root;
  }

  add(tag, attributes) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (value) element.setAttribute(name, value);
    }
    this.parent?.append(element);
    return element;
  }

  shape(d, { fill = "none", stroke, width = 1, dash = [] }) {
    const line = { stroke, "stroke-width": stroke && width, "stroke-dasharray": dash.join(" ") };
    this.add("path", { d, fill, "fill-rule": "evenodd", ...line });
  }

  text(text, x, y, { size = 12, weight = 400, align = "start", colour, halo, upwards } = {}) {
    const transform = `translate(${x} ${y}) rotate(${upwards ? -90 : 0})`;
    const font = { "font-size": size, "font-weight": weight, "text-anchor": align };
    const edge = halo && { stroke: halo, "stroke-width": HALO, "paint-order": "stroke" };
    const element = this.add("text", { transform, fill: colour ?? this.theme.faint, ...font, ...edge });
    element.textContent = text.replace(/\p{Cc}/gu, " "); // XML has no way to hold these
  }

  markers({ symbol, color }, places, radius, opacity = 1) {
    this.group({ fill: color, "fill-opacity": opacity }, () => {
      for (let n = 0; n < places.length; n += 2) {
        const [x, y] = [places[n].toFixed(1), places[n + 1].toFixed(1)];
        this.add("path", { d: SYMBOLS[symbol], transform: `translate(${x} ${y}) scale(${radius})` });
      }
    });
  }

  scaled(x, y, scale, draw) {
    this.group({ transform: `translate(${x} ${y}) scale(${scale})` }, draw);
  }

  group(attributes, draw) {
    const outer = this.parent;
    this.parent = this.add("g", attributes);
    draw();
    this.parent = outer;
  }
}

/** Colours for a light or a dark page. `shades` are those of every map of errors, with opacity. */
function themeOf(dark, font, shades) {
  const page = dark ? [24, 24, 22] : [255, 255, 255];
  const ramp = shades.map((shade) =>
    page.map((behind, channel) => Math.round(behind + (shade[channel] - behind) * shade[3])),
  );
  const darkest = ramp.length - 1;
  const noValue = ramp.length;
  ramp.push([138, 143, 152]);
  const names = ramp.map((channels) => `rgb(${channels})`);
  const bytes = new Uint32Array(Uint8Array.from(ramp.flatMap((channels) => [...channels, 255])).buffer);
  const place = (share) => (Number.isNaN(share) ? noValue : Math.round(share * darkest));
  const inks = dark
    ? { ink: "#fafafa", faint: "#b9b8b6", grid: "#ffffff18", edge: "#5e5c63", paper: "#181816", chosen: "#56b4e9" }
    : { ink: "#22242e", faint: "#5b606e", grid: "#eceef2", edge: "#b9b6c4", paper: "#ffffff", chosen: "#16181d" };
  const shade = (share) => names[place(share)];
  return { ...inks, font, shade, pixel: (share) => bytes[place(share)] };
}
