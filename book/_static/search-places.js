// Puts an equation or figure of the paper first, for a search such as "Eq. 54" or "figure 4(b)".
(() => {
  "use strict";
  const NUMBERED = /^(?:(eq(?:uation|n)?|fig(?:ure)?)s?\.?)?\s*\(?(\d+)\s*\(?([a-z])?\)?\.?$/i;

  function places(query) {
    const [found, word = "", number, panel = ""] = query.trim().match(NUMBERED) ?? [];
    if (!found) return [];
    const kind = word ? word.toLowerCase().match(/eq|fig/)[0] : "eq|fig";
    const wanted = new RegExp(`^(${kind})-(${number})(${panel.toLowerCase() || "[a-z]?"})$`);
    return Object.entries(PAPER_PLACES).flatMap(([label, [page, subject]]) => {
      const [matches, prefix, , letter] = label.match(wanted) ?? [];
      if (!matches) return [];
      const name = `${prefix === "eq" ? "Eq." : "Fig."} ${number}${letter && `(${letter})`}`;
      const chapter = Search._index.titles[Search._index.docnames.indexOf(page)];
      return [[page, subject ? `${name}: ${subject}` : name, `#${label}`, chapter, 100, page]];
    });
  }

  const search = Search._performSearch;
  // Sphinx shows the last result first. Without its number, such a query matches every page.
  Search._performSearch = (query, wanted, unwanted, highlighted, ...rest) => {
    const found = places(query).sort((a, b) => b[1].localeCompare(a[1]));
    if (!found.length) return search(query, wanted, unwanted, highlighted, ...rest);
    highlighted.clear(); // or every "eq" would be marked, here and in the chapter
    localStorage.removeItem("sphinx_highlight_terms");
    return found;
  };
})();
