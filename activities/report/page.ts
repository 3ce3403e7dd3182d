import { type Content, Html, markup } from './html.js';

const STYLE = new Html(`
:root { --ink: #1c2733; --soft: #5d6b7a; --line: #dde3ea; --paper: #fff; --ground: #f4f6f9; --accent: #1f6feb; }
* { box-sizing: border-box; }
body { margin: 0; background: var(--ground); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1240px; margin: 0 auto; padding: 28px 24px 64px; }
main.wide { max-width: none; }
h1 { margin: 0; font-size: 27px; line-height: 1.25; overflow-wrap: anywhere; }
h2 { margin: 0 0 12px; font-size: 19px; overflow-wrap: anywhere; }
h3 { margin: 20px 0 8px; font-size: 16px; }
a { color: var(--accent); text-decoration: none; }
header p, small { color: var(--soft); overflow-wrap: anywhere; }
header p { margin: 6px 0 0; }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px; margin: 16px 0; font-size: 14px; }
section, .card { background: var(--paper); border: 1px solid var(--line); border-radius: 8px; }
section { margin: 16px 0; padding: 20px 22px; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(185px, 1fr)); gap: 12px; margin: 20px 0; }
.card { padding: 12px 16px; display: flex; flex-direction: column; justify-content: space-between; }
.card b { font-size: 23px; font-weight: 600; overflow-wrap: anywhere; }
.card b.long { font-size: 15px; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 460px), 1fr)); gap: 12px 24px; }
.grid > div { min-width: 0; }
figure { margin: 8px 0; }
figcaption { font-weight: 600; margin-bottom: 4px; }
figcaption small { display: block; font-weight: 400; font-size: 13px; }
svg, img { max-width: 100%; height: auto; }
main.wide svg { max-width: none; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; font-size: 13px; color: var(--soft); }
.legend i { display: inline-block; width: 11px; height: 11px; margin-right: 5px; border-radius: 2px; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: 8px 0; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 22px 5px 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
th { color: var(--soft); font-weight: 600; }
.number { text-align: right; white-space: nowrap; }
pre { margin: 8px 0; padding: 12px; background: var(--ground); border-radius: 6px; overflow-x: auto; font-size: 13px; }
details { margin: 8px 0; }
summary { cursor: pointer; color: var(--accent); }
.status { padding: 1px 9px; border-radius: 10px; font-size: 13px; background: #e6eaef; white-space: nowrap; }
.status.completed, .status.ran { background: #d9f2e1; color: #14602e; }
.status.failed { background: #fde0df; color: #9c1c14; }
`);

/** A whole page that needs no network and runs no script. `wide` lets a chart keep the size that a spec asked for. */
export function pageOf(title: string, body: Content, { wide = false } = {}): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><style>${STYLE}</style></head>
<body><main${wide && markup` class="wide"`}>${body}</main></body></html>
`.markup;
}
