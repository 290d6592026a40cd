// Draws each rack as a cabinet, and its nodes as the machines in it.

import { openNode, openRack } from './details.js';
import { h } from './dom.js';
import { bytes, rate } from './format.js';
import { bar, button, muted } from './widgets.js';

const NEARLY_FULL = 0.9;

const fullness = (node) => node.usedBytes / (node.usedBytes + node.freeBytes);

// One disk can have a fault for each part on it, and one that still serves reads is among the node's disks.
const lostDisks = (node) =>
  [...new Set(node.faults.map((fault) => fault.directory))].filter((directory) => !node.disks.some((disk) => disk.directory === directory));

/** A tone and a word, so that colour is never the only sign. */
function health(node) {
  if (node.state === 'down') return ['bad', 'down'];
  if (node.state === 'removed') return ['idle', 'removed'];
  if (node.state === 'draining') return ['busy', 'draining'];
  if (node.faults.length > 0) return ['warn', 'disk fault'];
  if (fullness(node) >= NEARLY_FULL) return ['warn', 'nearly full'];
  return node.readCost.avoided ? ['warn', 'slow'] : ['good', 'up'];
}

function speed(node) {
  const measured = node.readCost.measuredBytesPerSecond;
  if (node.state === 'down' || node.state === 'removed') return '';
  return measured ? `reads ${rate(measured)}` : 'speed not measured';
}

function machine(node, status) {
  const [tone, word] = health(node);
  const role = node.id === status.leader ? 'leader' : status.voters?.includes(node.id) && 'voter';
  const bay = (kind) => h('span', { class: `bay ${kind}` });
  const space = node.usedBytes + node.freeBytes;
  return h(
    'button',
    { type: 'button', class: `node ${tone}`, 'data-key': node.id, onclick: () => openNode(node) },
    h(
      'span',
      { class: 'row' },
      h('span', { class: 'led' }),
      h('strong', {}, node.id),
      h('span', { class: 'state' }, word),
      role && h('span', { class: 'role' }, role),
    ),
    h('span', { class: 'bays' }, node.disks.map(() => bay(node.state === 'down' ? 'idle' : 'good')), lostDisks(node).map(() => bay('bad'))),
    bar(fullness(node), 'Space used', fullness(node) >= NEARLY_FULL ? 'warn' : 'busy'),
    muted(space > 0 ? `${bytes(node.usedBytes)} of ${bytes(space)}` : 'no disk reported'),
    muted(speed(node)),
  );
}

export function racks(status) {
  const cabinet = ([rack, nodes]) =>
    h(
      'section',
      { class: 'rack', 'data-key': rack },
      h('header', { class: 'heading' }, h('h3', {}, 'Rack ', rack), button('Manage', () => openRack(rack), 'small', `Manage rack ${rack}`)),
      h('div', { class: 'rails' }, nodes.map((node) => machine(node, status))),
    );
  return h('div', { class: 'racks', 'data-key': 'racks' }, [...Map.groupBy(status.nodes, (node) => node.rack)].map(cabinet));
}
