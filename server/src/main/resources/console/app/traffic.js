// Cross-rack traffic by purpose: rates worked out from the nodes' counters, as a chart and a table.

import { h, svg } from './dom.js';
import { bytes, rate, sum } from './format.js';
import { card, heading, muted, table } from './widgets.js';

const WINDOW_MILLIS = 120_000;
const HEIGHT = 100;
const LEAST_SCALE = 64 * 1024;

/** Each title with its purposes. The last takes any that the others do not. */
const SERIES = [
  ['Writes', ['write']],
  ['Reads', ['read', 'probe']],
  ['Small writes and commits', ['append', 'commit']],
  ['Repair', ['repair']],
  ['Moves and rewrites', ['move', 'rewrite']],
  ['Scrub', ['scrub']],
  ['Metadata and control', []],
];

let samples = [];
let last = null;

function totalsOf(counters) {
  const totals = SERIES.map(() => 0);
  for (const [purpose, sent] of Object.entries(counters)) {
    const series = SERIES.findIndex(([, purposes]) => purposes.includes(purpose));
    totals[series < 0 ? SERIES.length - 1 : series] += sent.crossRack;
  }
  return totals;
}

/** The counters are sums over the live nodes, so they give no rate across a change of `situation`. */
export function recordTraffic(counters, situation) {
  const now = { at: performance.now(), totals: totalsOf(counters), situation };
  if (last?.situation === situation && now.totals.every((total, series) => total >= last.totals[series])) {
    const rates = now.totals.map((total, series) => ((total - last.totals[series]) * 1000) / (now.at - last.at));
    samples.push({ from: last.at, to: now.at, rates });
  }
  samples = samples.filter((sample) => sample.to > now.at - WINDOW_MILLIS);
  last = now;
}

const totalRate = (sample) => sum(sample.rates, (each) => each);

function column(sample, scale) {
  const x = (at) => (1000 * (at - last.at + WINDOW_MILLIS)) / WINDOW_MILLIS;
  let top = HEIGHT;
  const rects = sample.rates.map((each, series) => {
    const height = (HEIGHT * each) / scale;
    top -= height;
    const width = Math.max(1, x(sample.to) - x(sample.from) - 2);
    return each > 0 && svg('rect', { class: `series-${series}`, x: x(sample.from), y: top, width, height });
  });
  return svg('g', {}, rects);
}

export function trafficPanel() {
  const scale = Math.max(LEAST_SCALE, ...samples.map(totalRate));
  const newest = samples.find((sample) => sample.to === last.at);
  const line = ([title], series) => [
    title,
    h('span', { class: 'entry' }, h('span', { class: `swatch series-${series}` }), title),
    newest ? rate(newest.rates[series]) : '–',
    last ? bytes(last.totals[series]) : '–',
  ];
  const label = 'Cross-rack traffic in the last two minutes';
  return card(
    heading(h('h2', {}, 'Cross-rack traffic'), newest ? h('strong', {}, rate(totalRate(newest))) : muted('Measuring…')),
    h(
      'div',
      {},
      h('div', { class: 'axis' }, rate(scale)),
      svg(
        'svg',
        { class: 'chart', viewBox: `0 0 1000 ${HEIGHT}`, preserveAspectRatio: 'none', role: 'img', 'aria-label': label },
        samples.map((sample) => column(sample, scale)),
      ),
      h('div', { class: 'axis' }, h('span', {}, '2 min ago'), h('span', {}, 'now')),
    ),
    h('div', { class: 'legend' }, table([['Purpose'], ['Now', 'number'], ['Since start', 'number']], SERIES.map(line))),
  );
}
