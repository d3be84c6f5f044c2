// Each zone's error: a map, or with no boundaries, bars for a few zones and tiles for many.
// Each form gives the `anchor` for a zone's name, a way to `outline` it, and the zone `at` a place.

const MOST_BARS = 16;
const MANY_ZONES = 600; // with more, a map on the screen is pixels, which are far quicker to recolour
const SPECK = 3; // pixels. A smaller zone is drawn as a dot, or it would be lost
const KEY_BANDS = 48; // of colour, enough to look smooth
const DARK_SHADE = 0.72; // beyond this share of the ramp, a name is white
const shares = new Intl.NumberFormat("en-GB", { style: "percent", maximumSignificantDigits: 3 });

function errorText(error) {
  if (Number.isNaN(error)) return "no people";
  return error > 0 && error < 1e-4 ? "< 0.01%" : shares.format(error);
}

function drawKey(pen, area, trace, view) {
  const width = Math.min(area.width - 150, 240);
  const [left, top] = [area.x + (area.width - width) / 2, area.y + area.height - 44];
  for (let n = 0; n < KEY_BANDS; n++) {
    const band = box(left + (n * width) / KEY_BANDS, top, ((KEY_BANDS - n) * width) / KEY_BANDS, 8);
    pen.shape(band, { fill: pen.theme.shade(n / (KEY_BANDS - 1)) });
  }
  pen.shape(box(left, top, width, 8), { stroke: pen.theme.edge, width: 0.5 });
  trace.key.forEach((label, n) => {
    pen.text(label, left + (n * width) / (trace.key.length - 1), top + 21, { size: 11, align: "middle" });
  });
  if (view.errors.some(Number.isNaN)) {
    pen.shape(box(left + width + 40, top, 16, 8), { fill: pen.theme.shade(NaN) });
    pen.text("no people", left + width + 48, top + 21, { size: 11, align: "middle" });
  }
  const title = "Simulated counts' error, as a share of the census";
  pen.text(title, area.x + area.width / 2, top + 38, { align: "middle" });
}

/** The zone at each pixel of the map, or -1. It is worked out once for each size. */
function zoneAtPixels(map, scale) {
  if (map.pixels?.scale === scale) return map.pixels;
  const width = Math.ceil(map.width * scale) + 1;
  const zones = new Int32Array(width * (Math.ceil(map.height * scale) + 1)).fill(-1);
  for (const { zone, ready, box: bounds } of map.shapes) {
    const [west, north, east, south] = bounds.map((edge) => Math.round(edge * scale));
    for (let y = north; y < south; y++) {
      for (let x = west; x < east; x++) {
        const inside = ruler.isPointInPath(ready, (x + 0.5) / scale, (y + 0.5) / scale, "evenodd");
        if (inside) zones[y * width + x] = zone;
      }
    }
  }
  map.pixels = { scale, width, zones };
  return map.pixels;
}

/** Draws the names that have room, the earliest first. Each hangs below its `place`, to leave it clear. */
function drawNames(pen, area, names, place) {
  const taken = [];
  for (const { name, x, y } of names) {
    const half = pen.widthOf(name, 11, 600) / 2 + 2;
    const [across, down] = place(x, y);
    const middle = Math.max(area.x + half, Math.min(across, area.x + area.width - half));
    const touches = (other) => Math.abs(other.middle - middle) < other.half + half && Math.abs(other.down - down) < 13;
    if (taken.some(touches)) continue;
    taken.push({ middle, down, half });
    const style = { size: 11, weight: 600, align: "middle", colour: pen.theme.ink, halo: pen.theme.paper };
    pen.text(name, middle, down + 16, style);
  }
}

/** The map as pixels, row by row, and the width of a row. A speck gets a square of four. */
function colouredPixels(map, scale, isSpeck, colourOf) {
  const { width, zones } = zoneAtPixels(map, scale);
  const colours = new Uint32Array(zones.length);
  for (let n = 0; n < zones.length; n++) {
    if (zones[n] >= 0) colours[n] = colourOf(zones[n]);
  }
  for (const { zone, box: [west, north] } of map.shapes.filter(isSpeck)) {
    const corner = Math.floor(north * scale) * width + Math.floor(west * scale);
    for (const offset of [0, 1, width, width + 1]) colours[corner + offset] = colourOf(zone);
  }
  return { colours, width };
}

/** Draws a bar of a round length at the bottom left. `kmLength` is a kilometre in pixels. */
function drawScaleBar(pen, area, kmLength) {
  const km = roundBelow(area.width / 5 / kmLength);
  const [x, y] = [area.x + 2, area.y + area.height];
  pen.shape(`M${x} ${y - 4}v4h${km * kmLength}v-4`, { stroke: pen.theme.faint });
  pen.text(`${figures.format(km)} km`, x + 4, y - 5, { size: 11 });
}

/** `map` is what smsim/plots/svg_paths.py made. */
function drawMap(pen, area, { map }, view) {
  const scale = Math.min(area.width / map.width, area.height / map.height);
  const left = area.x + (area.width - map.width * scale) / 2;
  const top = area.y + (area.height - map.height * scale) / 2;
  const centre = ({ box: [west, north, east, south] }) => [
    left + ((west + east) / 2) * scale,
    top + ((north + south) / 2) * scale,
  ];
  const isSpeck = ({ box: [west, north, east, south] }) => Math.max(east - west, south - north) * scale < SPECK;
  if (map.shapes.length > MANY_ZONES && !view.forPrint) {
    const { colours, width } = colouredPixels(map, scale, isSpeck, (zone) => pen.theme.pixel(view.shades[zone]));
    pen.pixels(colours, width, Math.round(left), Math.round(top));
  } else {
    const edge = { stroke: pen.theme.edge, width: (map.shapes.length > MANY_ZONES ? 0.15 : 0.5) / scale };
    pen.scaled(left, top, scale, () => {
      for (const { zone, path, ready } of map.shapes) {
        pen.shape(path, { fill: pen.theme.shade(view.shades[zone]), ready, ...edge });
      }
    });
    for (const shape of map.shapes.filter(isSpeck)) {
      pen.shape(disc(...centre(shape), 1.5), { fill: pen.theme.shade(view.shades[shape.zone]) });
    }
  }
  drawNames(pen, area, map.names, (x, y) => [left + x * scale, top + y * scale]);
  drawScaleBar(pen, area, map.km * scale);

  const shapeOf = (zone) => map.shapes.find((shape) => shape.zone === zone);
  return {
    anchor: (zone) => shapeOf(zone) && centre(shapeOf(zone)),
    outline(zone, stroke) {
      const shape = shapeOf(zone);
      if (!shape) return;
      if (isSpeck(shape)) pen.shape(disc(...centre(shape), 5), { stroke, width: 2 });
      else pen.scaled(left, top, scale, () => pen.shape(shape.path, { stroke, width: 2 / scale }));
    },
    at(x, y) {
      const [across, down] = [(x - left) / scale, (y - top) / scale];
      const holds = (shape) => ruler.isPointInPath(shape.ready, across, down, "evenodd");
      const near = (shape) => Math.hypot(centre(shape)[0] - x, centre(shape)[1] - y) < 4;
      return (map.shapes.findLast(holds) ?? map.shapes.find(near))?.zone;
    },
  };
}

/** For zones that each have a rectangle: x, y, width, height. */
function inRectangles(pen, rectangles) {
  return {
    anchor(zone) {
      const [x, y, width, height] = rectangles[zone];
      return [x + width / 2, y + height / 2];
    },
    outline: (zone, stroke) => pen.shape(box(...rectangles[zone]), { stroke, width: 1.5 }),
    at(x, y) {
      const zone = rectangles.findIndex(
        ([left, top, width, height]) => x >= left && x <= left + width && y >= top && y <= top + height,
      );
      return zone < 0 ? undefined : zone;
    },
  };
}

function drawBars(pen, area, trace, view) {
  const row = Math.min(area.height / trace.zones.length, 48);
  const top = area.y + (area.height - row * trace.zones.length) / 2;
  const names = Math.min(Math.max(...trace.zones.map((name) => pen.widthOf(name))), area.width / 3);
  const left = area.x + names + 14;
  const room = area.width - names - 70;
  const rectangles = trace.zones.map((name, zone) => {
    const y = top + zone * row;
    const length = Math.max(((view.errors[zone] || 0) / trace.largestError) * room, 1);
    const colours = { fill: pen.theme.shade(view.shades[zone]), stroke: pen.theme.edge, width: 0.5 };
    pen.shape(box(left, y + row * 0.2, length, row * 0.6), colours);
    pen.text(pen.shortened(name, names), left - 8, y + row / 2 + 4, { align: "end", colour: pen.theme.ink });
    pen.text(errorText(trace.frames[view.step].errors[zone]), left + length + 5, y + row / 2 + 4);
    return [area.x + 1, y + 1, area.width - 2, row - 2];
  });
  const anchor = (zone) => [area.x + area.width, top + (zone + 0.5) * row];
  return { ...inRectangles(pen, rectangles), anchor };
}

function drawTiles(pen, area, trace, view) {
  const count = trace.zones.length;
  const columns = Math.ceil(Math.sqrt((count * area.width) / area.height / 1.5));
  const [width, height] = [area.width / columns, area.height / Math.ceil(count / columns)];
  const gap = Math.min(3, height / 8);
  const rectangles = trace.zones.map((name, zone) => {
    const [x, y] = [area.x + (zone % columns) * width, area.y + Math.floor(zone / columns) * height];
    const tile = [x + gap / 2, y + gap / 2, width - gap, height - gap];
    const edge = count <= MANY_ZONES ? { stroke: pen.theme.edge, width: 0.5 } : {};
    pen.shape(box(...tile), { fill: pen.theme.shade(view.shades[zone]), ...edge });
    if (height > 16 && pen.widthOf(name, 10) < width - 6) {
      const colour = view.shades[zone] > DARK_SHADE ? "white" : pen.theme.ink;
      pen.text(name, x + width / 2, y + height / 2 + 3.5, { size: 10, align: "middle", colour });
    }
    return tile;
  });
  return inRectangles(pen, rectangles);
}

function drawZones(pen, area, trace, view, pointed = null, chosen = null) {
  const inner = { x: area.x + 1, y: area.y + 6, width: area.width - 2, height: area.height - 60 };
  let draw = trace.zones.length <= MOST_BARS ? drawBars : drawTiles;
  if (trace.map) draw = drawMap;
  const { anchor, outline, at } = draw(pen, inner, trace, view);
  drawKey(pen, area, trace, view);
  if (chosen !== null) outline(chosen, pen.theme.chosen);
  if (pointed !== null) outline(pointed, pen.theme.ink);
  function find(x, y) {
    const zone = at(x, y);
    return zone === undefined ? null : { zone };
  }
  return { anchor, find };
}
