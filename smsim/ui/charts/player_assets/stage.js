// The three pictures: drawing them, describing them, and pointing at zones.

const PICTURES = {
  scatter: {
    name: "census-against-simulated",
    title: "Census against simulated counts",
    draw: drawScatter,
    note({ census, cells }) {
      if (census.length === cells) return "";
      return `Shows ${census.length.toLocaleString("en-GB")} of ${cells.toLocaleString("en-GB")} points, with the worst.`;
    },
  },
  zones: {
    name: "zone-errors",
    title: "Each zone's error",
    draw: drawZones,
    note({ map, zones }) {
      if (!map) return zones.length > MOST_BARS ? "A tile is a zone. There are no boundaries to map." : "";
      const missing = zones.length - map.shapes.length;
      return missing ? `Zones with no boundary, and so not shown: ${figures.format(missing)}.` : "";
    },
  },
  curve: { name: "error-by-step", title: "Total absolute error by step", draw: drawCurve, note: () => "" },
};
const KEYS_HELP = "The up and down keys go through the zones, and Enter chooses one.";

class Stage {
  /** `player` has the `trace`, the `view` and the chosen `zone`. */
  constructor(root, player, signal) {
    Object.assign(this, { root, player, pointed: null, drawn: {}, canvases: {} });
    const resizes = new ResizeObserver(() => player.redraw());
    signal.addEventListener("abort", () => resizes.disconnect());
    for (const name of Object.keys(PICTURES)) {
      this.canvases[name] = root.querySelector(`.${name} canvas`);
      resizes.observe(this.canvases[name]);
      for (const button of root.querySelectorAll(`.${name} [data-save]`)) {
        const act = () => save(PICTURES[name], button.dataset.save, player.trace, player.viewOf(player.step));
        button.addEventListener("click", act, { signal });
      }
    }
    for (const name of ["scatter", "zones"]) this.listen(name, signal);
    const jump = (event) => this.drawn.curve && player.move(this.drawn.curve.stepAt(event.offsetX));
    this.canvases.curve.addEventListener("click", jump, { signal });
  }

  listen(name, signal) {
    const { player } = this;
    const canvas = this.canvases[name];
    const on = (type, act) => canvas.addEventListener(type, (event) => player.view && act(event), { signal });
    const under = (event) => this.drawn[name]?.find(event.offsetX, event.offsetY) ?? null;
    on("pointermove", (event) => this.point(under(event)));
    on("pointerleave", (event) => event.pointerType !== "touch" && this.point(null));
    on("blur", () => this.point(null));
    on("click", (event) => {
      this.point(under(event));
      if (this.pointed) player.choose(this.pointed.zone);
    });
    on("keydown", (event) => {
      const count = player.trace.zones.length;
      const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (move) {
        const zone = ((this.pointed?.zone ?? player.zone) + move + count) % count;
        this.point({ zone });
        this.root.querySelector(".spoken").textContent = this.aboutZone(zone);
        event.preventDefault();
      } else if (event.key === "Enter" && this.pointed) {
        player.choose(this.pointed.zone);
      } else if (event.key === "Escape") {
        this.point(null);
      }
    });
  }

  point(at) {
    if (at?.zone === this.pointed?.zone && at?.point === this.pointed?.point) return;
    this.pointed = at;
    this.canvases.scatter.style.cursor = this.canvases.zones.style.cursor = at ? "pointer" : "";
    this.player.redraw();
  }

  aboutZone(zone) {
    const { trace, step } = this.player;
    return `${trace.zones[zone]}\nerror: ${errorText(trace.frames[step].errors[zone])}`;
  }

  aboutPoint(point) {
    const { trace, step } = this.player;
    const category = trace.categories[trace.categoryOf[point]];
    const simulated = Math.round(trace.frames[step].simulated[point] * 1000) / 1000;
    return [
      trace.zones[trace.zoneOf[point]],
      `${trace.constraints[category.constraint].name}: ${category.name}`,
      `census ${figures.format(trace.census[point])}, simulated ${figures.format(simulated)}`,
    ].join("\n");
  }

  /** The text alternatives. */
  describe() {
    const { trace, step } = this.player;
    const { title, measures, errors } = trace.frames[step];
    let worst = 0;
    errors.forEach((error, zone) => {
      if (error > (errors[worst] || 0)) worst = zone;
    });
    const largest = `The largest is in ${trace.zones[worst]}: ${errorText(errors[worst])}.`;
    const totals = [0, step, -1].map((n) => trace.frames.at(n).measures[1]);
    const texts = {
      scatter: `${PICTURES.scatter.title}. ${title}. r is ${measures[0]}. ${KEYS_HELP}`,
      zones: `${PICTURES.zones.title}. ${title}. ${largest} ${KEYS_HELP}`,
      curve: `Total absolute error: ${totals[0]} at the start, ${totals[1]} now, ${totals[2]} at the end.`,
    };
    for (const [name, text] of Object.entries(texts)) this.canvases[name].ariaLabel = text;
  }

  theme() {
    const { color, fontFamily } = getComputedStyle(this.root);
    const key = color + fontFamily;
    if (key !== this.themeKey) {
      const dark = Number(color.match(/\d+/g)[1]) > 128; // the text is light
      Object.assign(this, { themeKey: key, colours: themeOf(dark, fontFamily, this.player.trace.ramp) });
    }
    return this.colours;
  }

  draw() {
    const { trace, view, zone } = this.player;
    const theme = this.theme();
    for (const [name, canvas] of Object.entries(this.canvases)) {
      const { clientWidth: width, clientHeight: height } = canvas;
      if (width < 100 || height < 60) return;
      const pen = new CanvasPen(theme, canvas, width, height, devicePixelRatio);
      const note = PICTURES[name].note(trace);
      const area = { x: 0, y: 0, width, height: note ? height - 15 : height };
      if (note) pen.text(note, 2, height - 3, { size: 11 });
      this.drawn[name] = PICTURES[name].draw(pen, area, trace, view, this.pointed?.zone, zone);
    }
    this.showTips();
  }

  showTips() {
    const { scatter, zones } = this.drawn;
    const { zone, point } = this.pointed ?? {};
    if (zone === undefined) {
      this.tip("scatter", null);
      this.tip("zones", null);
      return;
    }
    this.tip("zones", zones.anchor(zone), this.aboutZone(zone));
    if (point === undefined) this.tip("scatter", scatter.corner, this.player.trace.zones[zone], true);
    else this.tip("scatter", scatter.place(point), this.aboutPoint(point));
  }

  /** Above its place if there is room, and else below. */
  tip(name, place, text, inCorner = false) {
    const tip = this.canvases[name].nextElementSibling;
    tip.hidden = !place;
    if (!place) return;
    tip.textContent = text;
    let [x, y] = place;
    if (!inCorner) {
      x = Math.max(0, Math.min(x - tip.offsetWidth / 2, this.canvases[name].clientWidth - tip.offsetWidth));
      y = y > tip.offsetHeight + 18 ? y - tip.offsetHeight - 18 : y + 18;
    }
    Object.assign(tip.style, { left: `${x}px`, top: `${y}px` });
  }
}
