// Sphinx's own weights, but the manual's headings go before pages, and those before Python names.
// A key gets no such lift, or "rain" would find `constraint.beams` before the page on rain.
var Scorer = {
  score: ([page, , anchor, , score]) =>
    score + (page.startsWith("api/") ? -15 : anchor && !anchor.includes("confval-") ? 5 : 0),
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
