// The controls, the glide from frame to frame, and keeping in step with the page (see cue.js).

const GLIDE = 550; // milliseconds
const REST = 250; // milliseconds of stillness before the page is told, so that it spoils no glide
const DIGEST = 64; // bytes, before the JSON
const MOST_LABELS = 5; // of iterations, along the slider and the curve
const FEW_STEPS = 10; // with no more, every step on the slider has its label
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

/** The numbers that step_frames.packed wrote as text. */
function unpacked(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = letters.charCodeAt(n);
  return new Float32Array(bytes.buffer);
}

/** What smsim/lessons/step_frames.py sent, with look-ups for drawing it. */
function readTrace(json) {
  const trace = JSON.parse(json);
  trace.census = unpacked(trace.census);
  trace.largestError = 1e-9;
  for (const frame of trace.frames) {
    for (const name of ["simulated", "errors", "shades"]) frame[name] = unpacked(frame[name]);
    for (const error of frame.errors) trace.largestError = Math.max(trace.largestError, error || 0);
  }
  trace.constraintOf = trace.categoryOf.map((category) => trace.categories[category].constraint);
  trace.pointsOf = trace.zones.map(() => []);
  trace.zoneOf.forEach((zone, point) => trace.pointsOf[zone].push(point));
  for (const shape of trace.map?.shapes ?? []) shape.ready = new Path2D(shape.path);
  const iterations = (trace.frames.length - 1) / trace.constraints.length;
  trace.labelEvery = trace.constraints.length * Math.ceil(iterations / MOST_LABELS);
  return trace;
}

/** The view that is this share of the way from one view to another. */
function between(from, to, share) {
  const mix = (a, b) => a + (b - a) * share;
  const view = { ...to, top: mix(from.top, to.top), position: mix(from.position, to.position) };
  for (const name of ["simulated", "errors", "shades"]) {
    view[name] = from[name].map((value, n) => mix(value, to[name][n]));
  }
  return view;
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

class Player {
  constructor(root) {
    Object.assign(this, { root, step: 0, zone: 0, reports: 0, unsent: null, view: null });
    this.closing = new AbortController();
    const { signal } = this.closing;
    this.stage = new Stage(root, this, signal);
    this.slider = root.querySelector("input");
    const acts = {
      back: () => this.move(this.step - 1),
      next: () => this.move(this.step + 1),
      iteration: () => {
        const size = this.trace.constraints.length;
        this.move((Math.floor(this.step / size) + 1) * size);
      },
      play: () => (this.playing ? this.move(this.step) : this.play()),
      reset: () => this.move(0),
    };
    for (const [name, act] of Object.entries(acts)) {
      this.button(name).addEventListener("click", () => this.view && act(), { signal });
    }
    this.slider.addEventListener("input", () => this.move(this.slider.valueAsNumber), { signal });
    document.addEventListener("keydown", (event) => this.press(event), { signal });
    document.fonts.ready.then(() => this.redraw());
  }

  button(name) {
    return this.root.querySelector(`[data-do=${name}]`);
  }

  /** Arrow keys step, unless they belong to a control that has the focus. */
  press(event) {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
    const target = event.composedPath()[0];
    const taken = target.closest?.("input, textarea, select, pre, [role=listbox], [role=radiogroup], [role=menu]");
    if (!move || modified || taken || event.defaultPrevented) return;
    event.preventDefault();
    this.move(this.step + move);
  }

  load(bytes) {
    const decoder = new TextDecoder();
    const digest = decoder.decode(bytes.subarray(0, DIGEST));
    if (digest === this.digest) return this.redraw(); // the theme may have changed
    this.setPlaying(false);
    const trace = readTrace(decoder.decode(bytes.subarray(DIGEST)));
    Object.assign(this, { digest, trace, view: null, glide: null, unsent: null });
    this.stage.pointed = null;
    this.last = this.slider.max = trace.frames.length - 1;
    const stops = trace.frames.map(({ label, fitted }, step) => {
      const labelled = this.last <= FEW_STEPS || step % trace.labelEvery === 0;
      const stop = element("span", labelled ? label : "");
      stop.style.setProperty("--colour", trace.constraints[fitted]?.color ?? "");
      return stop;
    });
    this.root.querySelector(".stops").replaceChildren(...stops);
    const measures = trace.measures.map(([name, title]) =>
      element("div", Object.assign(element("dt", name), { title }), element("dd")),
    );
    this.root.querySelector(".measures").replaceChildren(...measures);
  }

  /** Take the page's step and zone, unless the learner has moved on since it last heard. */
  hear(cue) {
    if (cue?.digest !== this.digest) return;
    const before = this.cue;
    this.cue = cue;
    if (!this.view) {
      this.reports = cue.heard; // a new player goes on from the page's count
    } else if (this.unsent || cue.heard < this.reports) {
      return; // the page is behind
    } else if (cue.step === before.step && cue.zone === before.zone && cue.heard === before.heard) {
      return; // nothing is new
    }
    this.zone = cue.zone;
    this.show(cue.step);
  }

  /** Tell the page of a change, once the learner has come to rest. */
  report(change) {
    this.unsent = { ...this.unsent, ...change };
    clearTimeout(this.reporting);
    const gliding = this.glide ? Math.max(this.glide.start + GLIDE - performance.now(), 0) : 0;
    this.reporting = setTimeout(() => {
      if (this.playing || !this.unsent) return;
      const step = this.trace.frames[this.step].label;
      this.reports += 1;
      this.cue.send({ ...this.unsent, step, digest: this.digest, number: this.reports });
      this.unsent = null;
    }, gliding + ("zone" in change ? 0 : REST));
  }

  choose(zone) {
    this.zone = zone;
    this.redraw();
    this.report({ zone });
  }

  move(step) {
    if (!this.view) return;
    this.setPlaying(false);
    this.show(Math.max(0, Math.min(step, this.last)));
    this.report({});
  }

  play() {
    const next = this.step === this.last ? 0 : this.step + 1;
    if (next === this.last) return this.move(next);
    this.setPlaying(true);
    this.show(next);
    this.report({});
    this.playing = setTimeout(() => this.play(), this.cue.pause * 1000);
  }

  setPlaying(playing) {
    clearTimeout(this.playing);
    this.playing = null;
    this.root.classList.toggle("playing", playing);
    this.button("play").querySelector("span").textContent = playing ? "Pause" : "Play";
    this.root.querySelector(".story").ariaLive = playing ? "off" : "polite";
  }

  viewOf(step) {
    return { ...this.trace.frames[step], step, position: step };
  }

  show(step) {
    if (this.view && step === this.step) return this.redraw();
    this.step = step;
    if (this.view && !stillness.matches) {
      this.glide = { from: this.view, start: performance.now() };
    } else {
      Object.assign(this, { glide: null, view: this.viewOf(step) });
    }
    this.narrate();
    this.redraw();
  }

  narrate() {
    const { root, step } = this;
    const frame = this.trace.frames[step];
    const title = root.querySelector(".title");
    title.textContent = this.slider.ariaValueText = frame.title;
    title.style.setProperty("--colour", this.trace.constraints[frame.fitted]?.color ?? "");
    const parts = frame.sentence.map((part, n) => (n % 2 ? element("strong", part) : part));
    root.querySelector(".sentence").replaceChildren(...parts);
    root.querySelectorAll("dd").forEach((value, n) => (value.textContent = frame.measures[n]));
    this.slider.value = step;
    // Not `disabled`, which would throw away the keyboard's focus.
    for (const name of ["back", "reset"]) this.button(name).ariaDisabled = step === 0;
    for (const name of ["next", "iteration"]) this.button(name).ariaDisabled = step === this.last;
    this.stage.describe();
  }

  redraw() {
    this.drawing ??= requestAnimationFrame(() => {
      this.drawing = null;
      if (!this.view) return;
      if (this.glide) {
        const elapsed = (performance.now() - this.glide.start) / GLIDE;
        const goal = this.viewOf(this.step);
        if (elapsed < 1) {
          const eased = 1 - (1 - elapsed) ** 3; // quick at first, then slowing
          this.view = between(this.glide.from, goal, eased);
          this.redraw();
        } else {
          this.view = goal;
          this.glide = null;
        }
      }
      this.stage.draw();
      this.root.dataset.position = this.view.position; // how far the pictures have got
    });
  }

  close() {
    this.closing.abort();
    this.setPlaying(false);
    clearTimeout(this.reporting);
    this.view = null;
  }
}

// Streamlit calls this again whenever the data or the theme changes.
export default function ({ data, parentElement }) {
  const meeting = (globalThis.smsimSteps ??= {});
  const root = parentElement.querySelector(".player");
  if (meeting.player?.root !== root) {
    meeting.player?.close();
    meeting.player = new Player(root);
  }
  const { player } = meeting;
  player.load(data);
  player.hear(meeting.cue);
  return () => {
    player.close();
    if (meeting.player === player) delete meeting.player;
  };
}
