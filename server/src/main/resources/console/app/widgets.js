// The small parts that pages are made of. A tone is good, warn, bad, busy or idle.

import { h, svg } from './dom.js';

const SHIELD = 'M12 3l7.5 3v5.5c0 4.5-3 8-7.5 9.5-4.5-1.5-7.5-5-7.5-9.5V6z';
const ICONS = {
  good: `${SHIELD}M8.5 12l2.5 2.5 4.5-5`,
  warn: `${SHIELD}M12 8v4.5m0 3v.1`,
  bad: `${SHIELD}M9.5 9.5l5 5m0-5l-5 5`,
  bucket: 'M4 6c0-3 16-3 16 0s-16 3-16 0l2 12.5c.5 3 11.5 3 12 0L20 6',
  folder: 'M3 6h6l2 2.5h10V19H3z',
  file: 'M6 3h8l4 4v14H6zm8 0v4h4',
  user: 'M12 4a4 4 0 100 8 4 4 0 000-8M4.5 20c1.5-6 13.5-6 15 0',
  key: 'M7.5 12a4 4 0 100 8 4 4 0 000-8m3 1L20 4m-3 3l3 3',
};

export const icon = (kind) => svg('svg', { class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: ICONS[kind] }));

/** Text that a user chose. It cannot reorder the text around it, and its spaces are kept. */
export const name = (text) => h('bdi', { class: 'name' }, text);

export const button = (label, onclick, kind, description) =>
  h('button', { type: 'button', class: kind, onclick, 'aria-label': description, 'data-key': label }, label);

export const link = (label, onclick) => h('button', { type: 'button', class: 'link', onclick }, label);
export const badge = (text, tone) => h('span', { class: `badge ${tone}` }, text);
export const note = (text, tone) => h('p', { class: `note ${tone}`, role: tone === 'bad' && 'alert', 'data-key': 'note' }, text);
export const muted = (...text) => h('span', { class: 'muted' }, text);
export const empty = (text) => h('p', { class: 'empty' }, text);
export const row = (...children) => h('div', { class: 'row' }, children);
export const entry = (kind, ...label) => h('span', { class: 'entry' }, icon(kind), label);
export const field = (label, control) => h('label', {}, label, control);
export const heading = (title, ...actions) => h('div', { class: 'heading' }, title, row(actions));
export const card = (...children) => h('section', { class: 'card stack tight' }, children);

export function bar(fraction, label, tone = '') {
  const percent = Math.round(100 * Math.min(1, fraction || 0));
  return h(
    'span',
    { class: `bar ${tone}`, role: 'progressbar', 'aria-label': label, 'aria-valuenow': percent },
    h('span', { style: { width: `${percent}%` } }),
  );
}

/** From an object of labels and values. A label without a value is left out. */
export function facts(values) {
  const known = Object.entries(values).filter(([, value]) => value || value === 0);
  return h('dl', { class: 'facts' }, known.map(([label, value]) => h('div', {}, h('dt', {}, label), h('dd', {}, value))));
}

/** Each column is a title, perhaps with a class; each row a key and then its cells. */
export function table(columns, rows) {
  const title = ([text, kind]) => h('th', { scope: 'col', class: kind }, kind === 'actions' ? h('span', { class: 'unseen' }, text) : text);
  const line = ([key, ...cells]) => h('tr', { 'data-key': key }, cells.map((cell, at) => h('td', { class: columns[at][1] }, cell)));
  return h('table', {}, h('thead', {}, h('tr', {}, columns.map(title))), h('tbody', {}, rows.map(line)));
}

/** A value to take away. Browsers give the clipboard only to secure pages, so elsewhere it is selected. */
export function copyable(label, value) {
  const input = h('input', { readonly: true, value, onfocus: () => input.select() });
  const copy = async (event) => {
    await navigator.clipboard.writeText(value);
    event.target.textContent = 'Copied';
  };
  return [field(label, input), navigator.clipboard && row(button('Copy', copy, 'small', `Copy ${label}`))];
}
