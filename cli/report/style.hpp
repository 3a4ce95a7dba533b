#pragma once

namespace cli {

/// Blue and orange stay apart under the common kinds of colour blindness.
inline constexpr const char* report_style = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2329; background: #fff; max-width: 1050px;
  margin: 0 auto; padding: 16px; overflow-wrap: anywhere; print-color-adjust: exact; }
h1 { font-size: 24px; margin: 8px 0; }
h2 { font-size: 19px; margin: 26px 0 6px; }
section { border-top: 1px solid #ccd2d8; margin-top: 26px; }
ul { margin: 6px 0; padding-left: 22px; }
a { color: #0b5cad; }
#verdict { padding: 10px 16px; border-left: 6px solid; margin: 14px 0; }
#verdict b { font-size: 18px; display: block; }
#verdict.good { border-color: #2a7d46; background: #e9f5ec; }
#verdict.mixed { border-color: #b07800; background: #fdf4dc; }
#verdict.poor { border-color: #b3261e; background: #fbe9e7; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 3px 10px; text-align: right; border-bottom: 1px solid #e3e7ea; }
th:first-child { text-align: left; font-weight: normal; padding-left: 0; }
.figures { display: grid; gap: 10px 15px; grid-template-columns: repeat(auto-fill, minmax(300px, 1fr)); }
figure { margin: 0; font-size: 13px; break-inside: avoid; min-width: 0; }
figure table { width: 100%; margin-top: 8px; }
figure th, figure td { padding: 4px 0 4px 6px; }
figure:not(.wide) figcaption { min-height: 3em; }
.wide { grid-column: 1 / -1; overflow-x: auto; }
.wide svg { min-width: 700px; }
svg { display: block; width: 100%; }
text { font-size: 12px; fill: #47515a; text-anchor: middle; }
.y.tick { text-anchor: end; dominant-baseline: central; }
.measured { --colour: #17466e; }
.predicted { --colour: #e66a00; }
.band { --colour: #fbd3ab; fill: var(--colour); }
.shaded { --colour: #d5d9dd; fill: var(--colour); }
.guide { --colour: #6b757e; stroke-dasharray: 4 4; }
.grid { stroke: #e3e7ea; }
.line { fill: none; stroke: var(--colour); stroke-width: 1.1; stroke-linejoin: round; stroke-linecap: round; }
.thick, .calibration .predicted { stroke-width: 2; }
.density { stroke: var(--colour); stroke-width: 5; shape-rendering: crispEdges; }
.shade0 { opacity: .22; } .shade1 { opacity: .42; } .shade2 { opacity: .65; } .shade3 { opacity: .9; }
.key { white-space: nowrap; }
.key::before { content: ""; display: inline-block; width: 16px; height: 4px; margin: 0 4px 2px 8px;
  background: var(--colour); }
.key.band::before, .key.shaded::before { height: 10px; margin-bottom: 0; }
.bar { display: block; min-width: 80px; padding-right: 3px;
  background: linear-gradient(to right, #b9d3ea var(--share), #f3f5f7 var(--share)); }
)";

}  // namespace cli
