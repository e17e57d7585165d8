// Two cliques that start in opposite states: many runs in the plane of their densities.
(() => {
  "use strict";
  const { range, sum, shuffle, count, tone, chart, slider, key } = Live;
  const { size: N, crossLinks, runs: RUNS, rules, orange } = Live.data("cliques");
  const TRAILS = 10;
  const fixed = (value) => value.toFixed(3).replace("-", "−");

  /** As voterlib.graphs.two_clique: layers of perfect matchings, shifted so that none overlap. */
  function twoCliques(C) {
    const ends = [], [a, b, shifts] = range(3).map(() => shuffle(range(N)));
    for (let x = 0; x < N; x++) for (let y = 0; y < x; y++) ends.push(x, y, N + x, N + y);
    for (let i = 0; i < Math.round(C * N); i++) ends.push(a[i % N], N + b[(i + shifts[Math.floor(i / N)]) % N]);
    return new Live.Graph(2 * N, ends);
  }

  // The clock is logarithmic at first, or a fast drift would be over within a frame.
  const updates = [0];
  for (let t = 0.1; t < N; t += Math.min(0.07 * t, 1)) updates.push(Math.round(2 * N * t));
  updates.push(2 * N * N);
  const times = updates.map((done) => done / (2 * N));
  const marked = range(18).map((i) => times.findLastIndex((t) => t <= N / 1.55 ** i));

  function simulate({ C }) {
    const process = new Live.Process(twoCliques(C), "voter");
    const c = C / (N - 1 + C); // the chance of copying from the other clique
    const states = range(RUNS).map(() => new Uint8Array(2 * N).fill(1, 0, N));
    const clouds = [states.map(() => [1, 0])]; // at each of the times, each run's two densities
    function densities(state) {
      let a = 0, b = 0;
      for (let x = 0; x < N; x++) (a += state[x]), (b += state[N + x]);
      return [a / N, b / N];
    }
    return {
      C, process, times, clouds,
      formula: (t) => Math.exp(-2 * c * t), // Eq. 38
      sigma: (omega) => Math.sqrt((omega * (1 - omega)) / (c * N)),
      /** The mean gap at one of the times, and its standard error. */
      gap(tick) {
        const gaps = clouds[tick].map(([a, b]) => a - b), mean = sum(gaps) / RUNS;
        return [mean, Math.sqrt(sum(gaps, (gap) => (gap - mean) ** 2) / (RUNS * (RUNS - 1)))];
      },
      *run() {
        for (let tick = 1; tick < times.length; tick++) {
          for (const state of states) process.advance(state, updates[tick] - updates[tick - 1]);
          clouds.push(states.map(densities));
          yield tick / times.length;
        }
      },
    };
  }

  function draw({ C, clouds, formula, sigma, gap }, [planeCanvas, gapCanvas]) {
    const now = clouds.length - 1, blue = tone(rules.voter.color);
    const unit = { range: [0, 1], ticks: [0, 0.5, 1] };
    const plane = chart(planeCanvas, { ...unit, label: "density in clique a" }, { ...unit, label: "density in clique b" });
    const edge = range(121).map((i) => {
      const omega = (1 - Math.cos((i * Math.PI) / 60)) / 2, half = (i < 60 ? 0.5 : -0.5) * sigma(omega);
      return [omega + half, omega - half];
    });
    const trail = (run) => clouds.map((cloud) => cloud[run]);
    const banded = C >= 1; // sigma assumes a small gap
    plane.line([[0, 0], [1, 1]], { dash: [4, 4], alpha: 0.4 });
    if (banded) {
      plane.area(edge, { colour: orange, alpha: 0.16 });
      plane.line(edge, { colour: orange, width: 1.5 });
    }
    for (let run = 1; run < TRAILS; run++) plane.line(trail(run), { colour: blue, alpha: 0.2 });
    plane.markers(clouds[now], { colour: blue, size: 2.6, alpha: 0.7 });
    plane.line(trail(0), { width: 1.2, alpha: 0.85 });
    plane.markers([clouds[now][0]], { size: 4.5 });

    const decay = chart(
      gapCanvas,
      { range: [0.1, 20 * N], log: true, ticks: [0.1, 1, 10, 100, 1000], label: "time t" },
      { range: [-0.08, 1], ticks: unit.ticks, label: "mean gap, a − b" });
    decay.line([[N, -1], [N, 1]], { dash: [4, 4], alpha: 0.6 });
    decay.label("t = N", [N, formula(2 * N) > 0.4 ? 0.1 : 0.9], { align: "left", shift: [6, 0] });
    decay.line(range(121).map((i) => 0.1 * 1.1 ** i).map((t) => [t, formula(t)]), { colour: orange, width: 2.5 });
    decay.markers(marked.filter((tick) => tick <= now).map((tick) => [times[tick], ...gap(tick)]), { colour: blue });

    return {
      keys: [
        [key("circle", blue, `${RUNS} runs`), key("solid", "currentcolor", "one path"), banded ? key("band", orange, "gap of ±<i>σ</i>") : ""],
        [key("circle", blue, "mean of the runs"), key("solid", orange, "Eq. 38: <i>e</i><sup>−2<i>ct</i></sup>")],
      ],
      title: `at <i>t</i> = ${count(times[now])}`,
      rows: [["mean gap", fixed(formula(times[now])), gap(now).map(fixed).join(" ± ")]],
    };
  }

  Live.figure("cliques", {
    label: "Live figure: two cliques",
    controls: slider("C", "Cross links per node, <i>C</i>", crossLinks, 1),
    panels: [
      {
        title: "Runs from the corner (1, 0)",
        alt: "Runs in the plane of the two densities. With few cross links they keep to the edges; with many they follow the diagonal.",
      },
      {
        title: "Does the gap close in time?",
        alt: "The mean gap against time, with its formula. It closes before time N if there is more than about one cross link per node.",
      },
    ],
    note: `Cliques of <i>N</i> = ${N} nodes, followed until <i>t</i> = <i>N</i>, the time that diffusion needs.
      The band assumes a small gap, so it is rough at <i>C</i> = 1 and not drawn for a smaller <i>C</i>.`,
    seconds: 3.5,
    simulate,
    draw,
    summary: ({ C, gap, formula }) =>
      `With C = ${C}, the mean gap at time ${N} is ${fixed(gap(times.length - 1)[0])}. The formula gives ${fixed(formula(N))}.`,
  });
})();
