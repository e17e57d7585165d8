// The update rules, on any graph. Every live figure runs these, and none has rules of its own.
"use strict";
const Live = {};

(() => {
  // Doty-Humphrey's sfc32. It can be seeded, and unlike Math.random it is inlined in the update.
  const words = new Int32Array(4);

  function random() {
    const b = words[1], c = words[2], result = (words[0] + b + words[3]++) | 0;
    words[0] = b ^ (b >>> 9);
    words[1] = c + (c << 3);
    words[2] = ((c << 21) | (c >>> 11)) + result;
    return (result >>> 0) / 2 ** 32;
  }

  function seed(number) {
    words.set([0, number, 0, 1]);
    for (let i = 0; i < 12; i++) random();
  }

  seed(Math.random() * 2 ** 32);

  const below = (count) => (random() * count) | 0;
  const range = (count) => Array.from({ length: count }, (_, i) => i);
  const sum = (list, term = (value) => value) => list.reduce((total, ...item) => total + term(...item), 0);

  function shuffle(list) {
    for (let i = list.length - 1; i > 0; i--) {
      const j = below(i + 1), held = list[i];
      list[i] = list[j];
      list[j] = held;
    }
    return list;
  }

  /** Link i joins ends[2i] to ends[2i + 1]. Parallel links count twice. */
  class Graph {
    constructor(size, ends) {
      Object.assign(this, { size, ends: Int32Array.from(ends), degrees: new Int32Array(size) });
      for (const x of this.ends) this.degrees[x]++;
      // The neighbours of x are adjacent[first[x]] and the degrees[x] - 1 after it.
      this.first = new Int32Array(size + 1);
      this.degrees.forEach((degree, x) => (this.first[x + 1] = this.first[x] + degree));
      const next = this.first.slice();
      this.adjacent = new Int32Array(ends.length);
      this.ends.forEach((x, end) => (this.adjacent[next[x]++] = this.ends[end ^ 1]));
    }

    neighbours(x) {
      return this.adjacent.subarray(this.first[x], this.first[x + 1]);
    }

    moment(power) {
      return sum(this.degrees, (degree) => degree ** power) / this.size;
    }
  }

  /** A rule on a graph. A state is a Uint8Array, with a 0 or a 1 for each node. */
  class Process {
    constructor(graph, rule, fitness = 1) {
      Object.assign(this, { graph, rule, fitness, source: -1, copier: -1 });
      // speed[s] is the chance that an offer of state s is taken. Both rules favour 1 by the
      // same ratio, and differ only in their clocks, which no figure with selection reads.
      this.speed = Float64Array.of(Math.min(1 / fitness, 1), Math.min(fitness, 1));
      // Each node's share of the conserved density.
      const power = { voter: 1, invasion: -1, link: 0 }[rule];
      const total = graph.size * graph.moment(power);
      this.weights = new Float64Array(graph.degrees).map((degree) => degree ** power / total);
    }

    /** Eqs. 51 and 60. */
    effectiveSize() {
      const { graph } = this, mean = graph.moment(1);
      return graph.size * { voter: mean ** 2 / graph.moment(2), invasion: mean * graph.moment(-1), link: 1 }[this.rule];
    }

    /** One update, in which `copier` may copy `source`. Return the change in the number of 1s. */
    update(state) {
      const { size, ends, degrees, first, adjacent } = this.graph;
      let source, copier;
      if (this.rule === "voter") {
        copier = below(size);
        source = adjacent[first[copier] + below(degrees[copier])];
      } else if (this.rule === "invasion") {
        source = below(size);
        copier = adjacent[first[source] + below(degrees[source])];
      } else {
        const end = below(ends.length);
        source = ends[end];
        copier = ends[end ^ 1];
      }
      this.source = source;
      this.copier = copier;
      const offered = state[source];
      if (offered === state[copier] || random() >= this.speed[offered]) return 0;
      state[copier] = offered;
      return 2 * offered - 1;
    }

    advance(state, updates) {
      for (let i = 0; i < updates; i++) this.update(state);
    }

    /** Run to consensus from 1s on these nodes. Did they win? */
    wins(nodes) {
      const state = (this.scratch ??= new Uint8Array(this.graph.size)).fill(0);
      for (const x of nodes) state[x] = 1;
      let ones = nodes.length;
      while (ones > 0 && ones < state.length) ones += this.update(state);
      return ones > 0;
    }
  }

  Object.assign(Live, { seed, below, range, sum, shuffle, Graph, Process });
})();
