// One mutant's chance of taking over, against the degree of its node, under both rules.
(() => {
  "use strict";
  const { below, range, sum, count, tone, chart, slider, key } = Live;
  const { size, ends, degrees: ks, fitnesses, rules } = Live.data("fixation");
  const graph = new Live.Graph(size, ends);
  const SHAPES = { voter: "circle", invasion: "square" };
  // Each marker gets the trials in which the formula expects this many wins. So the error bars
  // are alike on a logarithmic axis, and no outcome decides when to stop.
  const WINS = 100;

  /** F(alpha, q) of Eq. 67 against degree, with alpha from Eqs. 75 and 80 and s = ln r. */
  function fixation(process, fitness) {
    const [power, selected] = process.rule === "voter" ? [1, process.effectiveSize()] : [-1, size];
    const alpha = selected * Math.log(fitness), total = size * graph.moment(power);
    return (k) => (alpha ? Math.expm1((-alpha * k ** power) / total) / Math.expm1(-alpha) : k ** power / total);
  }

  function simulate({ fitness }) {
    const series = Object.keys(SHAPES).map((rule) => {
      const process = new Live.Process(graph, rule, fitness);
      const points = ks.map((k) => ({ k, nodes: range(size).filter((x) => graph.degrees[x] === k), trials: 0, wins: 0 }));
      return { rule, process, points, formula: fixation(process, fitness), neutral: fixation(process, 1) };
    });
    return {
      fitness, series,
      *run() {
        for (let round = 1; round <= WINS; round++) {
          for (const { process, points, formula } of series) {
            for (const point of points) {
              for (const goal = round / formula(point.k); point.trials < goal; point.trials++) {
                point.wins += process.wins([point.nodes[below(point.nodes.length)]]);
              }
              yield (round - 1) / WINS;
            }
          }
        }
      },
    };
  }

  const estimate = ({ wins, trials }) => [wins / trials, Math.sqrt(wins * (1 - wins / trials)) / trials];
  const percent = (share, like = share) => (100 * share).toFixed(like < 0.01 ? 2 : 1);

  function draw({ series }, [canvas]) {
    const span = [ks[0] / 1.15, ks.at(-1) * 1.15];
    const plot = chart(
      canvas,
      { range: span, log: true, ticks: ks, label: "degree k of the mutant's node" },
      { range: [5e-4, 1], log: true, ticks: [0.001, 0.01, 0.1, 1], format: (tick) => `${100 * tick}%`, label: "chance of taking over" });
    const curve = (chance) => range(41).map((i) => span[0] * (span[1] / span[0]) ** (i / 40)).map((k) => [k, chance(k)]);
    const keys = [], rows = [];
    for (const { rule, points, formula, neutral } of series) {
      const colour = tone(rules[rule].color), hub = points.at(-1);
      plot.line(curve(neutral), { colour, dash: [4, 4], alpha: 0.6, width: 1.3 });
      plot.line(curve(formula), { colour, width: 2 });
      plot.markers(points.filter(({ wins }) => wins).map((point) => [point.k, ...estimate(point)]), { colour, shape: SHAPES[rule], size: 3.2 });
      keys.push(key(SHAPES[rule], colour, rules[rule].name));
      for (const point of [points[0], hub]) {
        const chance = formula(point.k);
        const measured = point.wins ? `${estimate(point).map((value) => percent(value, chance)).join(" ± ")}%` : "…";
        rows.push([`${rule === "voter" ? "voter" : "invasion"}, <i>k</i> = ${point.k}`, `${percent(chance)}%`, measured]);
      }
    }
    const trials = sum(series.flatMap(({ points }) => points), (point) => point.trials);
    plot.label(`${count(trials)} trials`, [span[0], 1], { align: "left", shift: [4, 12], alpha: 0.8 });
    keys.push(key("solid", "currentcolor", "<i>F</i>(<i>α</i>, <i>q</i>)"), key("dashed", "currentcolor", "no advantage"));
    return { keys: [keys], title: "chance", rows };
  }

  Live.figure("fixation", {
    label: "Live figure: fixation against degree",
    controls: slider("fitness", "Fitness of the mutant, <i>r</i>", fitnesses, 1.08),
    panels: [{
      title: "Where should one mutant start?",
      alt: "Fixation probability against degree, on logarithmic axes. It rises in the voter model and falls in the invasion process. Fitness lifts both curves.",
    }],
    note: `Each trial runs to consensus on one scale-free network of ${size} nodes. The lines are exact at
      <i>r</i> = 1, and otherwise assume weak selection. At large <i>r</i> the voter model's hubs fall
      below their line, and most other markers lie above.`,
    seconds: 3,
    simulate,
    draw,
    summary: ({ fitness, series }) =>
      `With fitness ${fitness}, a mutant on the largest hub takes over in ` +
      series.map(({ rule, points, formula }) =>
        `${percent(estimate(points.at(-1))[0])}% of trials in the ${rules[rule].name}, where the formula gives ${percent(formula(ks.at(-1)))}%`).join(", and ") + ".",
  });
})();
