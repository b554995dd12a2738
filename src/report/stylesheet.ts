/** A page of a journal, on screen and on paper. It stays light in a dark theme, as its figures do. */
export const STYLESHEET = `
@page { margin: 18mm 15mm; }
html { color-scheme: light; background: #fff; color: #1b1f23; }
body { max-width: 180mm; margin: 0 auto; padding: 14mm 6mm; font: 10.5pt/1.5 Georgia, 'Times New Roman', serif; }
h1, h2, table, figcaption, .byline { font-family: Arial, 'Liberation Sans', Helvetica, sans-serif; }
h1, p, li, caption, figcaption { overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 18pt; line-height: 1.2; }
h2 { margin: 8mm 0 2.5mm; padding-bottom: 1mm; border-bottom: 0.5pt solid #b9c0c6; font-size: 12pt; break-after: avoid; }
p { margin: 0 0 2.5mm; orphans: 3; widows: 3; }
ul { margin: 0 0 2.5mm; padding-left: 5mm; }
li { margin-bottom: 1mm; break-inside: avoid; }
.byline { margin: 1.5mm 0 5mm; color: #545d66; font-size: 9pt; }
.alert { padding: 2mm 3mm; border-left: 2pt solid #8a5300; background: #fdf5e6; }
.references { padding: 0; list-style: none; font-size: 9.5pt; }
.references li { padding-left: 6mm; text-indent: -6mm; }
figure { margin: 0 0 4mm; text-align: center; break-inside: avoid; }
figure svg { max-width: 100%; height: auto; max-height: 235mm; }
figcaption, caption { font-size: 8.5pt; line-height: 1.35; text-align: left; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(80mm, 1fr)); gap: 0 6mm; }
.charts figcaption { margin-bottom: 1.5mm; }
.table { margin: 0 0 5mm; overflow-x: auto; break-inside: avoid; }
table { width: 100%; border-collapse: collapse; border-bottom: 1pt solid; font-size: 8.5pt; line-height: 1.3; }
.wide table { font-size: 7pt; }
caption { padding-bottom: 1.5mm; break-after: avoid; }
tr { break-inside: avoid; }
th, td { padding: 0.7mm 3mm 0.7mm 0; text-align: left; vertical-align: top; }
.wide th, .wide td { padding-right: 1.5mm; }
th { border-top: 1pt solid; border-bottom: 0.5pt solid; vertical-align: bottom; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
code, pre { font-family: ui-monospace, 'Liberation Mono', Menlo, Consolas, monospace; font-size: 8pt; }
pre { margin: 0; padding: 3mm; background: #f4f5f6; font-size: 7pt; line-height: 1.35; white-space: pre-wrap; overflow-wrap: anywhere; }
p code { white-space: nowrap; }
@media print {
  body { max-width: none; padding: 0; }
  .table { overflow: visible; }
  .corners { font-size: 0; }
  .corners::before { content: '(the corners are in the HTML file, and are not printed)'; font-size: 7pt; font-style: italic; }
}
`;
