// Starts jobs. Each shows what it would do before it can be started.

import { path, post } from './api.js';
import { openDialog } from './dialog.js';
import { h, update } from './dom.js';
import { bytes, count, duration, number, rate } from './format.js';
import { notify } from './notices.js';
import { refresh } from './poll.js';
import { facts, field, muted, note, table } from './widgets.js';

export const rateInput = (attributes) => h('input', { placeholder: 'Like 50MiB/s, or off', ...attributes });

function amounts(titles, byName, describe) {
  const rows = Object.entries(byName ?? {}).filter(([, amount]) => amount !== 0);
  return rows.length > 0 && table([[titles[0]], [titles[1], 'number']], rows.map(([id, amount]) => [id, id, describe(amount)]));
}

function cost(plan) {
  return [
    h('h3', {}, 'Dry run'),
    facts({
      Stripes: number(plan.stripes),
      Data: bytes(plan.bytesTotal),
      'Across racks': 'crossRackBytes' in plan && bytes(plan.crossRackBytes),
      'Inside racks': 'inRackBytes' in plan && bytes(plan.inRackBytes),
      Takes: plan.throttle && `${duration(plan.bytesTotal / plan.throttle)} or more at ${rate(plan.throttle)}`,
    }),
    amounts(['Rack', 'Sends to other racks'], plan.sentByRack, bytes),
    amounts(['Node', 'Gains or loses'], plan.changeByNode, (change) => `${change > 0 ? '+' : '−'}${bytes(Math.abs(change))}`),
    (plan.blockedStripes > 0 || plan.message) &&
      note([plan.blockedStripes > 0 && `Blocked: ${count(plan.blockedStripes, 'stripe')}. `, plan.message], 'warn'),
  ];
}

async function start(route, query) {
  const { job } = await post(route, query);
  notify(`Job ${job} has started.`);
  refresh();
}

async function propose(title, purpose, label, route, { disk, danger } = {}) {
  const plan = h('div', { class: 'stack tight plan', 'aria-live': 'polite' }, muted('Working out the plan…'));
  const throttle = rateInput();
  const run = () => start(route, { disk, throttle: throttle.value.trim() || null });
  const content = [h('p', {}, purpose), plan, field('Speed limit, if not the configured one', throttle)];
  const submit = openDialog(title, content, { action: { label, run, danger } }).querySelector('footer .primary');
  submit.disabled = true;
  try {
    update(plan, cost(await post(route, { disk, dryRun: true })));
    submit.disabled = false;
  } catch (failure) {
    update(plan, note(failure.message, 'bad'));
  }
}

export function recover(node) {
  const purpose = `Rebuilds what ${node.id} should hold, ${node.state === 'down' ? 'on other nodes, because it is down' : 'on the node itself'}.`;
  propose(`Recover ${node.id}`, purpose, 'Start recovery', path`/nodes/${node.id}/recover`);
}

export function drain(subject, route, disk) {
  const purpose = `Moves everything off ${subject}, and then takes it out of the cluster.`;
  propose(`Drain ${subject}`, purpose, 'Start drain', `${route}/drain`, { disk, danger: true });
}

export function scrub() {
  propose('Scrub', 'Checks every chunk against its checksums and parity, and repairs what is damaged.', 'Start scrub', '/scrub');
}

export function rebalance() {
  propose('Rebalance', 'Moves chunks from fuller disks to emptier ones.', 'Start rebalance', '/rebalance');
}

export function commitLog(log) {
  const what = `Writes ${bytes(log.pendingBytes)} of small objects from the log into ${count(log.dirtyStripes, 'stripe')}.`;
  const action = { label: 'Start commit', run: () => start('/log/commit') };
  openDialog('Commit the log', h('p', {}, `${what} They are already durable, and this also happens by itself.`), { action });
}
