// The dialogs of one node and of one rack.

import { get, path } from './api.js';
import { loading, openDialog } from './dialog.js';
import { h } from './dom.js';
import { bytes, rate } from './format.js';
import { drain, recover } from './operations.js';
import { losses } from './verdict.js';
import { badge, button, facts, name, note, row, table } from './widgets.js';

function safeToStop(route) {
  return loading(async () => {
    const { safe, reasons, remaining } = await get(`${route}/safe-to-stop`);
    return safe
      ? note(`Safe to stop. The cluster could then still lose ${losses(remaining)}.`, remaining.nodes > 0 ? 'good' : 'warn')
      : note(`Not safe to stop. ${reasons.join(' ')}`, 'bad');
  });
}

/** A button that closes the dialog that it is in, to open another. */
function leadingTo(label, next, kind) {
  const onclick = (event) => {
    event.target.closest('dialog').close();
    next();
  };
  return button(label, onclick, kind);
}

function disks(node, route) {
  const drainDisk = (disk) => leadingTo('Drain', () => drain(`disk ${disk.directory} of ${node.id}`, route, disk.id), 'small');
  return table(
    [['Disk'], ['Used', 'number'], ['Free', 'number'], ['Actions', 'actions']],
    node.disks.map((disk) => [
      disk.id,
      h('code', {}, disk.directory),
      bytes(disk.usedBytes),
      bytes(disk.freeBytes),
      disk.retired ? badge('retired', 'idle') : node.disks.length > 1 && drainDisk(disk),
    ]),
  );
}

export function openNode(node) {
  const route = path`/nodes/${node.id}`;
  const cost = node.readCost;
  openDialog(`Node ${node.id}`, [
    facts({
      State: node.state,
      Rack: node.rack,
      'Measured speed': cost.measuredBytesPerSecond ? rate(cost.measuredBytesPerSecond) : 'Not yet',
      'Configured speed': cost.configuredBytesPerSecond && rate(cost.configuredBytesPerSecond),
      Latency: cost.measuredLatencyMillis && `${cost.measuredLatencyMillis.toFixed(1)} ms`,
      Slowdown: cost.slowdown > 1 && `${cost.slowdown}×`,
    }),
    cost.avoided && note('Reads avoid this node until it is faster again.', 'warn'),
    node.faults.map((fault) => note([name(fault.directory), ` (${fault.part}): ${fault.reason}`], 'bad')),
    node.disks.length > 0 && disks(node, route),
    node.state === 'up' && safeToStop(route),
    node.state !== 'removed' &&
      row(
        leadingTo('Recover', () => recover(node), node.state === 'down' && 'primary'),
        leadingTo('Drain', () => drain(`node ${node.id}`, route)),
      ),
  ]);
}

export function openRack(rack) {
  const route = path`/racks/${rack}`;
  openDialog(`Rack ${rack}`, [safeToStop(route), row(leadingTo('Drain', () => drain(`rack ${rack}`, route)))]);
}
