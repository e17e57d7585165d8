// Degree classes that start apart, and collapse onto the density that the rule conserves.
(() => {
  "use strict";
  const { range, sum, shuffle, count, tone, chart, slider, choice, key } = Live;
  // A network is [degree, number of nodes] for each degree. A class is [least, greatest degree].
  const { networks, classes, threshold, rules } = Live.data("classes");
  const END = 30, TICKS = 120;
  const times = [0, ...range(TICKS + 1).map((i) => END * 1000 ** (i / TICKS - 1))];
  // Markers pool the rare high degrees.
  const BINS = [4, 5, 6, 8, 11, 16, 23, 32, 64, 128, 300].map((top, i, tops) => [(tops[i - 1] ?? 0) + 1, top]);

  /** As voterlib.graphs.molloy_reed: pair the link ends at random, and drop links to oneself. */
  function wire(histogram) {
    const ends = new Int32Array(sum(histogram, ([k, nodes]) => k * nodes));
    let size = 0, filled = 0;
    for (const [k, nodes] of histogram) for (let i = 0; i < nodes; i++) ends.fill(size++, filled, (filled += k));
    shuffle(ends);
    return new Live.Graph(size, ends.filter((x, end) => x !== ends[end ^ 1]));
  }

  /** Eqs. 48 and 58: the density of each of the degrees `ks`, at each of the times. */
  function meanField(ks, rates, weights) {
    let rho = ks.map((k) => Number(k <= threshold));
    return times.map((t, tick) => {
      // Each class decays exactly towards a target, which is set so that nothing is lost from the
      // conserved density. Unlike Euler's steps, this is stable for the fastest hubs.
      const moves = rates.map((rate) => -Math.expm1((-rate * (t - times[tick - 1])) / 4));
      for (let step = 0; tick && step < 4; step++) {
        const target = sum(rho, (r, i) => weights[i] * moves[i] * r) / sum(moves, (move, i) => weights[i] * move);
        rho = rho.map((r, i) => r + moves[i] * (target - r));
      }
      return rho;
    });
  }

  const graphs = {};

  function simulate({ exponent, rule }) {
    const graph = (graphs[exponent] ??= wire(networks[exponent]));
    const process = new Live.Process(graph, rule), { size, degrees } = graph;
    const ks = [...new Set(degrees)].sort((a, b) => a - b);
    const places = new Map(ks.map((k, i) => [k, i])), place = degrees.map((k) => places.get(k));
    /** The sum over the nodes of each degree. */
    function byDegree(values) {
      const totals = new Float64Array(ks.length);
      for (let x = 0; x < size; x++) totals[place[x]] += values[x];
      return totals;
    }
    const state = new Uint8Array(size).map((_, x) => degrees[x] <= threshold);
    const nodes = byDegree(new Uint8Array(size).fill(1)), weights = byDegree(process.weights);
    const densities = () => byDegree(state).map((ones, i) => ones / nodes[i]);
    function total([least, greatest], values) {
      let result = 0;
      for (let i = 0; ks[i] <= greatest; i++) if (ks[i] >= least) result += nodes[i] * (values?.[i] ?? 1);
      return result;
    }
    const members = (span) => total(span);
    const conserved = (rho) => sum(weights, (weight, i) => weight * rho[i]);
    const mean = graph.moment(1), effectiveSize = process.effectiveSize();
    const measured = [densities()], q = conserved(measured[0]);
    return {
      exponent, rule, process, times, ks, members, measured, conserved, effectiveSize,
      formula: meanField(ks, ks.map((k) => (rule === "voter" ? 1 : k / mean)), weights),
      // The standard deviation of a density that diffuses as in Eqs. 50 and 59.
      spread: times.map((t) => Math.sqrt(-q * (1 - q) * Math.expm1((-2 * t) / effectiveSize))),
      /** The mean over a span of degrees, of a value for each degree. */
      over: (span, values) => total(span, values) / members(span),
      *run() {
        for (let tick = 1; tick < times.length; tick++) {
          process.advance(state, Math.round(size * times[tick]) - Math.round(size * times[tick - 1]));
          measured.push(densities());
          yield tick / times.length;
        }
      },
    };
  }

  const symbol = (rule) => (rule === "voter" ? "<i>ω</i>" : "<i>ω</i><sub>−1</sub>");
  const names = classes.map(([least, greatest], i) =>
    !i ? `<i>k</i> ≤ ${greatest}` : i < classes.length - 1 ? `${least}–${greatest}` : `<i>k</i> ≥ ${least}`);

  function draw({ rule, ks, members, measured, formula, effectiveSize, spread, over, conserved }, [degreeCanvas, timeCanvas]) {
    const now = measured.length - 1, q = conserved(formula[0]), omega = measured.map(conserved);
    const styles = ["circle", "square", "triangle"].map((shape, i) => ({ shape, colour: tone(rules[rule].color, [-0.3, 0.05, 0.5][i]) }));
    const colour = tone(rules[rule].color), density = { range: [0, 1], ticks: [0, 0.5, 1], label: "density of 1s" };

    const profile = chart(degreeCanvas, { range: [3.5, 300], log: true, ticks: [4, 10, 30, 100], label: "degree k" }, density);
    const curve = (tick) => ks.map((k, i) => [k, formula[tick][i]]);
    // Earlier curves stay, so that the finished picture still shows the way there.
    for (const t of [0, 0.25, 0.5, 1, 2, 4]) {
      if (t <= times[now]) profile.line(curve(times.findIndex((time) => time >= t)), { colour, alpha: 0.35 });
    }
    profile.line(curve(now), { colour, width: 2 });
    profile.line([[1, omega[now]], [1000, omega[now]]], { width: 1.8 });
    for (const bin of BINS.filter(members)) {
      const rho = over(bin, measured[now]), error = Math.sqrt(Math.max(rho * (1 - rho), 0) / members(bin));
      profile.markers([[over(bin, ks), rho, error]], styles[classes.findIndex((span) => bin[1] <= span[1])]);
    }

    const history = chart(timeCanvas, { range: [times[1], END], log: true, ticks: [0.1, 1, 10], label: "time t" }, density);
    const path = (values) => values.map((value, tick) => [times[tick], value]).slice(1);
    const [upper, lower] = [1, -1].map((sign) => path(spread.map((deviation) => q + sign * deviation)));
    history.area([...upper, ...lower.reverse()], { alpha: 0.13 });
    history.line(path(omega), { width: 1.8 });
    classes.forEach((span, i) => {
      history.line(path(formula.map((rho) => over(span, rho))), { ...styles[i], width: 1.5 });
      // The classes take turns, since their markers would hide one another.
      const ticks = range(now + 1).filter((tick) => tick % 6 === 2 * i + 1);
      history.markers(ticks.map((tick) => [times[tick], over(span, measured[tick])]), { ...styles[i], size: 3.2 });
    });

    return {
      keys: [
        [...styles.map((style, i) => key(style.shape, style.colour, names[i])), key("solid", colour, rule === "voter" ? "Eq. 49" : "Eq. 58")],
        [key("solid", "currentcolor", `${symbol(rule)} in this run`), key("band", "currentcolor", `its spread, <i>N</i><sub>eff</sub> = ${count(effectiveSize)}`)],
      ],
      title: `at <i>t</i> = ${times[now].toFixed(1)}`,
      rows: [
        [`conserved ${symbol(rule)}`, `${q.toFixed(3)} ± ${spread[now].toFixed(3)}`, omega[now].toFixed(3)],
        ...[0, classes.length - 1].map((i) => [`class ${names[i]}`, ...[formula, measured].map((rho) => over(classes[i], rho[now]).toFixed(3))]),
      ],
    };
  }

  Live.figure("classes", {
    label: "Live figure: degree classes",
    controls:
      slider("exponent", "Degree exponent, <i>ν</i>", Object.keys(networks).map(Number).sort((a, b) => a - b), 2.5) +
      choice("rule", "Rule", { voter: rules.voter.name, invasion: rules.invasion.name }),
    panels: [
      { title: "Every degree, now", alt: "Density against degree. It starts as a step, and flattens onto the conserved density." },
      { title: "Three classes, over time", alt: "The densities of three degree classes against time. They meet the conserved density, and then wander with it." },
    ],
    note: `One run on ${count(sum(Object.values(networks)[0], ([, nodes]) => nodes))} nodes. Coloured lines are mean-field averages, and faint ones are earlier times.
      Real classes close the last of their gap more slowly, and then wander with the conserved density.`,
    seconds: 3,
    simulate,
    draw,
    summary: ({ rule, exponent, measured, formula, over, conserved }) =>
      `In the ${rules[rule].name} with exponent ${exponent}, the classes end at ` +
      `${classes.map((span) => over(span, measured.at(-1)).toFixed(2)).join(", ")}. The conserved density ` +
      `began at ${conserved(formula[0]).toFixed(2)} and ends at ${conserved(measured.at(-1)).toFixed(2)}.`,
  });
})();
