// What each view of competing-prey must come to say, in any browser.
export const VIEWS = {
  Bifurcations: "0.80677",
  Analysis: "Proved: positivity",
  Chaos: "No chaos",
  Regimes: "regimes are found",
  Sensitivity: "matters most",
  Noise: "1000 paths",
  Series: "within 1%",
  Data: "Bring a table",
  Build: "dx/dt",
  Paper: "0.8067693",
};
