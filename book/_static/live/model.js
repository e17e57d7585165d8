// The front page's live model. index.ipynb supplies the graphs, and a still picture that this replaces.
// A state is an integer whose bit x is the state of node x.
(() => {
  "use strict";
  const { range, count, each, prepare, stroke, Loop } = Live;
  const TRIALS = 1000;
  const TRIALS_MILLISECONDS = 2500;
  const UPDATES_PER_SECOND = 8;

  // ---- The model

  const has = (state, node) => (state >> node) & 1;

  class Model extends Live.Process {
    constructor({ positions, links }, rule, fitness) {
      super(new Live.Graph(positions.length, links.flat()), rule, fitness);
      this.nodes = range(positions.length);
      this.full = 2 ** this.nodes.length - 1;
    }

    ones(state) {
      return this.nodes.filter((x) => has(state, x));
    }

    density(state) {
      return this.ones(state).length / this.nodes.length;
    }

    weighted(state) {
      return this.nodes.reduce((sum, x) => sum + has(state, x) * this.weights[x], 0);
    }

    isOver(state) {
      return state === 0 || state === this.full;
    }

    /** The state after one update. */
    next(state) {
      const flips = this.update(Uint8Array.from(this.nodes, (x) => has(state, x)));
      return flips ? state ^ (1 << this.copier) : state;
    }

    /** The exact chance that state 1 wins. */
    chance(state) {
      this.chances ??= this.solve();
      return this.chances[state];
    }

    /** Gauss-Seidel over all states, from the weighted density, which is the answer at fitness 1. */
    solve() {
      const { size, degrees } = this.graph;
      const rates = new Float64Array(this.full * size);
      for (let state = 1; state < this.full; state++) {
        for (const x of this.nodes) {
          for (const y of this.graph.neighbours(x)) {
            if (has(state, x) === has(state, y)) continue;
            const choices = { voter: degrees[x], invasion: degrees[y] };
            rates[state * size + x] += this.speed[has(state, y)] / (choices[this.rule] ?? 1);
          }
        }
      }
      const chances = Float64Array.from({ length: this.full + 1 }, (_, state) => this.weighted(state));
      for (let change = 1; change > 1e-10; ) {
        change = 0;
        for (let state = 1; state < this.full; state++) {
          let flow = 0, total = 0;
          for (let x = 0; x < size; x++) {
            flow += rates[state * size + x] * chances[state ^ (1 << x)];
            total += rates[state * size + x];
          }
          change = Math.max(change, Math.abs(flow / total - chances[state]));
          chances[state] = flow / total;
        }
      }
      return chances;
    }
  }

  // ---- The page

  const { graphs, rules, orange } = Live.data("model");
  const root = Live.mount("model", "Live model", `
    <div class="settings">
      <label>Graph <select name="graph">${each(graphs, (name) => `<option>${name}</option>`)}</select></label>
      <label>Rule <select name="rule">
        ${each(rules, (rule, { name }) => `<option value="${rule}">${name}</option>`)}</select></label>
      <label><span>Fitness of orange <b class="fitness"></b></span>
        <input name="fitness" type="range" min="0.5" max="2" step="0.05" value="1"></label>
    </div>
    <div class="start">
      <div class="network" role="group" aria-label="Nodes"><canvas aria-hidden="true"></canvas></div>
      <p class="hint">Select nodes to change the start.<br>A node's size shows its influence.</p>
    </div>
    <div class="many">
      <div class="actions">
        <b>Will orange win?</b>
        <button type="button" name="trials">Run 1,000 trials</button>
      </div>
      ${each(rules, (rule, { name }) => `
        <div class="result" data-rule="${rule}">
          <span>${name}</span>
          <span><b class="won"></b> <span class="hint">exact <span class="exact"></span></span></span>
          <span class="bar" aria-hidden="true"><span class="fill"></span><span class="tick"></span></span>
        </div>`)}
      <canvas class="settling" role="img" aria-label="Each rule's share of wins, settling on its exact value"></canvas>
    </div>
    <div class="one">
      <div class="actions">
        <b>Watch one run</b>
        <button type="button" name="play">Play</button>
        <button type="button" name="rewind">Reset</button>
      </div>
      <canvas class="history" role="img" aria-label="The two shares below, against time"></canvas>
      <div class="keys">
        <span class="key dashed">share of orange nodes <b class="density"></b></span>
        <span class="key solid"><span class="weighting"></span> <b class="weighted"></b></span>
      </div>
    </div>`, draw);

  const find = (selector, parent = root) => parent.querySelector(selector);
  const controls = root.elements;
  const percent = (share) => `${(100 * share).toFixed(1)}%`;
  const colour = (rule) => Live.tone(rules[rule].color);
  const announce = (text) => Live.announce(root, text);
  const WEIGHTINGS = { voter: "weighted by degree", invasion: "weighted by 1/degree", link: "weighted equally" };

  let graph, models, start, state;
  let history; // the states of the run on show
  let wins; // wins[rule][n] counts the wins among the first n trials
  const playing = new Loop(), trying = new Loop();
  const model = () => models[controls.rule.value];
  const trials = () => wins.voter.length - 1;
  const outcome = () => `${state ? "orange" : "white"} won after ${count(history.length - 1)} updates`;

  /** Draw the axes of a chart of shares against 0 to `span`. Return a function that adds a line. */
  function chart(canvas, span, label) {
    const shares = { range: [0, 1], ticks: [0, 0.5, 1], format: (share) => (share === 0.5 ? "½" : share) };
    return Live.chart(canvas, { range: [0, span], label }, shares).line;
  }

  function drawNetwork() {
    const [pen, width, height] = prepare(find(".network canvas"));
    const at = (node) => [graph.positions[node][0] * width, graph.positions[node][1] * height];
    for (const link of graph.links) stroke(pen, link.map(at), { alpha: 0.3, width: 1.3 });
    if (playing.running && history.length > 1) {
      stroke(pen, [model().source, model().copier].map(at), { width: 4, colour: colour(model().rule) });
    }
    root.querySelectorAll(".node").forEach((button, node) => {
      button.setAttribute("aria-pressed", Boolean(has(state, node)));
      pen.beginPath();
      pen.arc(...at(node), width * (0.012 + 0.1 * Math.sqrt(model().weights[node])), 0, 2 * Math.PI);
      pen.fillStyle = has(state, node) ? orange : "#fff";
      pen.fill();
      pen.stroke();
    });
  }

  function drawHistory() {
    const span = Math.max(history.length, 5 * model().nodes.length);
    const label = model().isOver(state) ? outcome() : `time: ${count(history.length - 1)} updates`;
    const line = chart(find(".history"), span, label);
    const styles = {
      weighted: { width: 2.5, colour: colour(model().rule) },
      density: { width: 1.5, dash: [4, 3] },
    };
    for (const [name, style] of Object.entries(styles)) {
      const shares = history.map((past) => model()[name](past));
      line(shares.flatMap((share, step) => [[step, share], [step + 1, share]]), style);
      find(`.${name}`).textContent = shares.at(-1).toFixed(3);
    }
  }

  function drawResults() {
    const span = TRIALS * Math.max(1, Math.ceil(trials() / TRIALS));
    const line = chart(find(".settling"), span, trials() ? `share of wins over ${count(trials())} trials` : "share of wins, trial by trial");
    for (const row of root.querySelectorAll(".result")) {
      const { rule } = row.dataset;
      const chance = models[rule].chance(start), won = wins[rule].at(-1);
      Object.assign(row.dataset, { wins: won, trials: trials(), chance });
      Object.assign(find(".fill", row).style, { width: percent(won / (trials() || 1)), background: colour(rule) });
      find(".tick", row).style.left = percent(chance);
      find(".won", row).textContent = trials() ? percent(won / trials()) : "";
      row.classList.toggle("chosen", rule === model().rule);
      find(".exact", row).textContent = percent(chance);
      line([[0, chance], [span, chance]], { colour: colour(rule), dash: [3, 3] });
      line(wins[rule].map((sum, n) => [n, sum / n]).slice(1), { colour: colour(rule), width: 2 });
    }
  }

  function draw() {
    root.style.setProperty("--rule", colour(model().rule));
    drawNetwork();
    drawHistory();
    drawResults();
  }

  function pause() {
    playing.stop();
    controls.play.textContent = "Play";
  }

  function rewind() {
    pause();
    state = start;
    history = [state];
    find(".weighting").textContent =
      WEIGHTINGS[model().rule] + (controls.fitness.valueAsNumber === 1 ? ", conserved on average" : "");
    draw();
  }

  function setStart(chosen) {
    trying.stop();
    start = chosen;
    wins = Object.fromEntries(Object.keys(rules).map((rule) => [rule, [0]]));
    rewind();
  }

  function setModels(chosen) {
    const fitness = controls.fitness.valueAsNumber;
    find(".fitness").textContent = fitness.toFixed(2);
    models = Object.fromEntries(Object.keys(rules).map((rule) => [rule, new Model(graph, rule, fitness)]));
    setStart(chosen);
  }

  function setGraph() {
    graph = graphs[controls.graph.value];
    root.querySelectorAll(".node").forEach((button) => button.remove());
    graph.positions.forEach(([x, y], node) => {
      const button = Object.assign(document.createElement("button"), { type: "button", className: "node" });
      const degree = graph.links.filter((link) => link.includes(node)).length;
      button.setAttribute("aria-label", `Node ${node}, degree ${degree}, orange`);
      Object.assign(button.style, { left: percent(x), top: percent(y) });
      button.onclick = () => setStart(state ^ (1 << node));
      find(".network").append(button);
    });
    setModels(1 << graph.hub);
  }

  function play() {
    if (playing.running) return pause();
    if (model().isOver(state)) rewind();
    controls.play.textContent = "Pause";
    let owed = 0;
    playing.start((milliseconds) => {
      // Long runs speed up, so that each ends within seconds.
      owed += ((UPDATES_PER_SECOND + history.length / 2) * milliseconds) / 1000;
      for (; owed >= 1 && !model().isOver(state); owed--) history.push((state = model().next(state)));
      if (model().isOver(state)) {
        pause();
        announce(outcome());
      }
      drawNetwork();
      drawHistory();
    });
  }

  function runTrials() {
    if (trying.running) return;
    if (state !== start) rewind(); // show the start that the trials use
    const done = trials(), began = performance.now(), ones = model().ones(start);
    const frame = () => {
      const progress = Live.reducedMotion.matches ? 1 : Math.min((performance.now() - began) / TRIALS_MILLISECONDS, 1);
      // Slowly at first, while the shares still swing.
      while (trials() < done + TRIALS * progress ** 2) {
        for (const rule in wins) wins[rule].push(wins[rule].at(-1) + models[rule].wins(ones));
      }
      drawResults();
      if (progress < 1) return;
      trying.stop();
      const share = (rule, { name }) => ` ${name} ${percent(wins[rule].at(-1) / trials())}.`;
      announce(`Orange's wins in ${count(trials())} trials:${each(rules, share)}`);
    };
    trying.start(frame);
    frame();
  }

  controls.graph.onchange = setGraph;
  controls.rule.onchange = controls.rewind.onclick = rewind;
  controls.fitness.oninput = () => (find(".fitness").textContent = controls.fitness.valueAsNumber.toFixed(2));
  controls.fitness.onchange = () => setModels(start);
  controls.play.onclick = play;
  controls.trials.onclick = runTrials;
  setGraph();
})();
