// What the live figures share on the page: mounting, charts, controls and the loop that plays them.
(() => {
  "use strict";
  const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
  const count = (number) => Math.round(number).toLocaleString("en");
  const each = (items, html) => Object.entries(items).map(([key, item]) => html(key, item)).join("");

  // ---- Mounting

  /** What the notebook passed to bt.show_live, and the book's rules and colours. */
  const data = (name) => JSON.parse(document.getElementById(`live-${name}-data`).textContent);

  /** Put a form in place of the still picture. `draw` is called when its size or the theme changes. */
  function mount(name, label, html, draw) {
    const root = Object.assign(document.createElement("form"), { id: `live-${name}`, className: "live" });
    root.setAttribute("aria-label", label);
    root.autocomplete = "off";
    root.innerHTML = `${html}<p class="visually-hidden" role="status"></p>`;
    root.onsubmit = (event) => event.preventDefault();
    const output = document.getElementById(`live-${name}-data`).closest(".cell_output");
    output.querySelector("figure").classList.add("live-still");
    output.append(root);
    const redraw = () => root.clientWidth && draw(); // it has no width in print
    new ResizeObserver(redraw).observe(root);
    new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
    return root;
  }

  const announce = (root, text) => (root.querySelector("[role=status]").textContent = text);

  /** Calls `frame(milliseconds since the last)` on each animation frame, until it is stopped. */
  class Loop {
    running = 0;

    start(frame) {
      this.stop();
      let before = performance.now();
      const tick = () => {
        const now = performance.now();
        this.running = requestAnimationFrame(tick);
        frame(Math.min(now - before, 100)); // no leap after a hidden tab
        before = now;
      };
      this.running = requestAnimationFrame(tick);
    }

    stop() {
      cancelAnimationFrame(this.running);
      this.running = 0;
    }
  }

  // ---- Drawing

  /** One of the book's colours, lightened for the dark theme. A `depth` above 0 adds contrast. */
  function tone(hex, depth = 0) {
    const dark = document.documentElement.dataset.theme === "dark";
    const white = dark ? 0.3 + 0.7 * depth : -depth; // below 0, it is the share of black
    const mix = (value) => Math.round(value + white * (white > 0 ? 255 - value : value));
    return `rgb(${hex.match(/\w\w/g).map((pair) => mix(parseInt(pair, 16)))})`;
  }

  /** Clear a canvas and return a pen that measures in CSS pixels and writes in the text's colour. */
  function prepare(canvas) {
    const { clientWidth: width, clientHeight: height } = canvas;
    const { color, fontFamily } = getComputedStyle(canvas);
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { strokeStyle: color, fillStyle: color, lineJoin: "round", font: `12px ${fontFamily}` });
    return [pen, width, height];
  }

  function styled(pen, { colour = pen.fillStyle, width = 1, alpha = 1, dash = [] }, paint) {
    pen.save();
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: width, globalAlpha: alpha });
    pen.setLineDash(dash);
    pen.beginPath();
    paint();
    pen.restore();
  }

  function stroke(pen, points, style = {}) {
    styled(pen, style, () => {
      for (const point of points) pen.lineTo(...point);
      if (style.fill) pen.fill();
      else pen.stroke();
    });
  }

  const SHAPES = {
    circle: (pen, x, y, r) => pen.arc(x, y, r, 0, 2 * Math.PI),
    square: (pen, x, y, r) => pen.rect(x - 0.9 * r, y - 0.9 * r, 1.8 * r, 1.8 * r),
    triangle: (pen, x, y, r) => [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]].forEach(([u, v]) => pen.lineTo(x + u * r, y + v * r)),
  };

  /**
   * Draw two axes, each { range, ticks, label, log, format }, and return the means to plot on them.
   * Without ticks, the label of x stands at the right as a note.
   */
  function chart(canvas, x, y) {
    const [pen, width, height] = prepare(canvas);
    const name = (axis, tick) => (axis.format ?? String)(tick);
    const left = Math.max(...y.ticks.map((tick) => pen.measureText(name(y, tick)).width)) + (y.label ? 30 : 8);
    const [right, top, bottom] = x.ticks ? [width - 12, 8, height - 42] : [width - 2, 8, height - 20];
    const share = ({ range: [low, high], log }, value) =>
      log ? Math.log(Math.max(value, low / 100) / low) / Math.log(high / low) : (value - low) / (high - low);
    const at = ([u, v]) => [left + (right - left) * share(x, u), bottom - (bottom - top) * share(y, v)];
    const write = (text, [u, v], { align = "center", turn = 0, ...style } = {}) =>
      styled(pen, style, () => {
        pen.translate(u, v);
        pen.rotate(turn);
        Object.assign(pen, { textAlign: align, textBaseline: "middle" }).fillText(text, 0, 0);
      });
    const clipped = (margin, paint) => {
      pen.save();
      pen.beginPath();
      pen.rect(left - margin, top - margin, right - left + 2 * margin, bottom - top + 2 * margin);
      pen.clip();
      paint();
      pen.restore();
    };

    for (const tick of y.ticks) {
      const [, v] = at([x.range[0], tick]);
      stroke(pen, [[left, v], [right, v]], { alpha: 0.15 });
      write(name(y, tick), [left - 7, v], { align: "right", alpha: 0.8 });
    }
    for (const tick of x.ticks ?? []) {
      const [u] = at([tick, y.range[0]]);
      stroke(pen, [[u, top], [u, bottom]], { alpha: 0.15 });
      write(name(x, tick), [u, bottom + 14], { alpha: 0.8 });
    }
    if (x.ticks) write(x.label, [(left + right) / 2, height - 9]);
    else write(x.label, [right, height - 7], { align: "right" });
    if (y.label) write(y.label, [8, (top + bottom) / 2], { turn: -Math.PI / 2 });

    return {
      line: (points, style) => clipped(2, () => stroke(pen, points.map(at), style)),
      area: (points, style) => clipped(0, () => stroke(pen, points.map(at), { ...style, fill: true })),
      label(text, point, { shift = [0, 0], ...style } = {}) {
        write(text, at(point).map((pixel, axis) => pixel + shift[axis]), style);
      },
      /** Each point is [x, y] or [x, y, standard error]. */
      markers: (points, { shape = "circle", size = 3.5, ...style } = {}) =>
        clipped(6, () => {
          for (const [u, v, error] of points) {
            if (error) stroke(pen, [at([u, v - error]), at([u, v + error])], { ...style, width: 1.3 });
            styled(pen, style, () => {
              SHAPES[shape](pen, ...at([u, v]), size);
              pen.fill();
            });
          }
        }),
    };
  }

  // ---- Controls and readouts

  /** A slider over listed values, so that it can span decades in round steps. */
  const slider = (name, label, values, chosen) => `
    <label><span>${label} <b aria-hidden="true"></b></span>
      <input name="${name}" type="range" max="${values.length - 1}" value="${values.indexOf(chosen)}"
        data-values="${values}"></label>`;

  /** Radio buttons for { value: text }. The first is chosen. */
  const choice = (name, label, options) => `
    <div class="choice" role="radiogroup" aria-label="${label}">${Object.entries(options).map(([value, text], i) => `
      <label><input type="radio" name="${name}" value="${value}" ${i ? "" : "checked"}>${text}</label>`).join("")}
    </div>`;

  /** The controls' values by name. Each slider is labelled with its own. */
  function settings(root) {
    const values = Object.fromEntries(new FormData(root));
    for (const input of root.querySelectorAll("[data-values]")) {
      const value = input.dataset.values.split(",")[input.value];
      input.setAttribute("aria-valuetext", value);
      input.parentElement.querySelector("b").textContent = value;
      values[input.name] = Number(value);
    }
    return values;
  }

  /** An entry of a legend. `mark` is solid, dashed, band or one of the shapes. */
  const key = (mark, colour, text) => `<span class="key ${mark}" style="--key: ${colour}">${text}</span>`;

  const readout = (title, rows) => `
    <tr><th scope="col">${title}</th><th scope="col">formula</th><th scope="col">measured</th></tr>
    ${rows.map(([name, formula, measured]) =>
      `<tr><th scope="row">${name}</th><td>${formula}</td><td>${measured}</td></tr>`).join("")}`;

  // ---- A figure that plays by itself

  /**
   * `simulate(settings)` returns a simulation. Its generator `run()` works in short bursts, and
   * yields the share that is done. `draw(simulation, canvases)` paints it, and returns the legend
   * of each panel and the readout's title and rows. `summary(simulation)` says the result.
   */
  function figure(name, { label, controls, panels, note, seconds, simulate, draw, summary }) {
    const root = mount(name, label, `
      <div class="settings">${controls}
        <div class="actions">
          <button type="button" name="play">Play</button>
          <button type="button" name="restart">Restart</button>
        </div>
      </div>
      ${panels.map(({ title, alt }) => `
        <div class="panel"><b>${title}</b><canvas role="img" aria-label="${alt}"></canvas><div class="keys"></div></div>`).join("")}
      <div class="results"><table></table><p class="hint">${note.replaceAll(" = ", "&nbsp;=&nbsp;")}</p></div>`, paint);
    const { play, restart } = root.elements, loop = new Loop(), written = new Map();
    let steps, done, due; // the generator, the share that it has done, and the share due by now
    let wanted, animated, visible = false;

    function paint() {
      if (!animated && wanted && done > 0) return; // half a picture would be motion
      const { keys, title, rows } = draw(root.simulation, root.querySelectorAll("canvas"));
      root.querySelectorAll(".keys, table").forEach((element, i) => {
        const html = keys[i]?.join("") ?? readout(title, rows);
        if (written.get(element) !== html) written.set(element, (element.innerHTML = html));
      });
    }

    function frame(milliseconds) {
      due = animated ? Math.min(due, done + 0.05) + milliseconds / (1000 * seconds) : Infinity;
      // A slow device plays more slowly, and the page still answers.
      const deadline = performance.now() + (animated ? 14 : 30);
      while (wanted && done < due && performance.now() < deadline) {
        const step = steps.next();
        done = step.value ?? 1;
        if (step.done) {
          steps = null;
          setWanted(false);
          announce(root, summary(root.simulation));
        }
      }
      if (animated || !steps) paint();
    }

    function setWanted(now) {
      wanted = now;
      play.textContent = wanted && animated ? "Pause" : "Play";
      root.dataset.state = !steps ? "finished" : !wanted ? "paused" : animated ? "playing" : "working";
      if (wanted && visible) loop.start(frame);
      else loop.stop();
    }

    function begin(animate = !reducedMotion.matches) {
      root.simulation = simulate(settings(root)); // the browser tests read it here
      [steps, done, due, animated] = [root.simulation.run(), 0, 0, animate];
      announce(root, "");
      setWanted(true);
      paint();
    }

    root.oninput = restart.onclick = () => begin();
    // Whoever presses Play has asked for motion.
    play.onclick = () => (steps && animated ? setWanted(!wanted) : begin(true));
    reducedMotion.addEventListener("change", () => begin());
    begin();
    new IntersectionObserver((entries) => {
      visible = entries.at(-1).isIntersecting;
      setWanted(wanted);
    }, { rootMargin: "-15% 0px" }).observe(root); // not while only an edge shows
  }

  Object.assign(Live, { reducedMotion, count, each, data, mount, announce, Loop });
  Object.assign(Live, { tone, prepare, stroke, chart, slider, choice, key, figure });
})();
