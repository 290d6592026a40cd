// Shows, rack by rack, which nodes hold the chunks of an object's stripes.

import { get } from './api.js';
import { loading } from './dialog.js';
import { h } from './dom.js';
import { bytes, list } from './format.js';
import { button, muted, row } from './widgets.js';

/** An object may have millions of stripes, so they are asked for by range. */
const BYTES_AT_ONCE = 2 ** 30;

function chunkLabel(stripe, index, node) {
  const parity = index >= stripe.data;
  const down = node.state === 'down';
  const tone = parity ? 'idle' : 'busy';
  return h(
    'span',
    { class: `chunk ${parity ? 'parity' : 'data'} ${down ? 'bad' : tone}` },
    h('strong', {}, node.id),
    parity ? ` parity ${index - stripe.data + 1}` : ` data ${index + 1}`,
    down && ', down',
  );
}

function stripeView(stripe, nodes) {
  const held = stripe.chunks.flatMap(({ index, nodes: holders }) =>
    holders.map((id) => ({ index, node: nodes.find((node) => node.id === id) ?? { id, rack: '?' } })),
  );
  const racks = [...Map.groupBy(held, ({ node }) => node.rack)].sort(([one], [other]) => one.localeCompare(other));
  const traits = [
    `${bytes(stripe.length)} from ${stripe.offset === 0 ? 'the start' : bytes(stripe.offset)}`,
    `${stripe.data} data and ${stripe.chunks.length - stripe.data} parity chunks`,
    stripe.packed && 'shared with other small objects',
    stripe.narrow && 'narrow until the cluster is whole',
    stripe.logReplicas.length > 0 && `in the logs of ${list(stripe.logReplicas)} until the next commit`,
  ];
  const rackView = ([rack, chunks]) => h('div', {}, muted('Rack ', rack), row(chunks.map(({ index, node }) => chunkLabel(stripe, index, node))));
  return h(
    'div',
    { class: 'stack tight' },
    h('p', { class: 'muted' }, 'Stripe ', h('code', {}, stripe.id), `: ${traits.filter(Boolean).join(' · ')}`),
    h('div', { class: 'stripe' }, racks.map(rackView)),
  );
}

export function placement(bucket, { key, versionId, size }) {
  let offset = 0;
  return loading(async (reload) => {
    const shown = offset;
    const length = Math.min(BYTES_AT_ONCE, size - offset);
    const [{ stripes }, { nodes }] = await Promise.all([get('/locate', { bucket, key, versionId, offset, length }), get('/status')]);
    const move = (label, by) =>
      button(label, () => {
        offset = shown + by;
        reload();
      }, 'small');
    return [
      stripes.length > 0 ? stripes.map((stripe) => stripeView(stripe, nodes)) : muted('An empty object has no chunks.'),
      size > BYTES_AT_ONCE && row(offset > 0 && move('Earlier', -BYTES_AT_ONCE), offset + length < size && move('Later', BYTES_AT_ONCE)),
    ];
  });
}
