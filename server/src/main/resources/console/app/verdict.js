// Says in plain words whether the data is safe, what more the cluster can lose, and what to do.

import { h } from './dom.js';
import { bytes, count, list, number, sum } from './format.js';
import { recover, scrub } from './operations.js';
import { button, facts, icon, row } from './widgets.js';

const MOST_NAMED = 4;

/** As in "any 2 nodes, or any one whole rack". */
export function losses({ nodes, racks }) {
  const any = (amount, noun) => `any ${amount === 1 ? `one ${noun}` : count(amount, noun)}`;
  if (nodes <= 0) return 'no node';
  return `${any(nodes, 'node')}, ${racks > 0 ? `or ${any(racks, 'whole rack')}` : 'but perhaps not a whole rack'}`;
}

function named(nodes, one, several) {
  if (nodes.length === 0) return null;
  const ids = nodes.length > MOST_NAMED ? count(nodes.length, 'node') : list(nodes.map((node) => node.id));
  return `${ids} ${nodes.length === 1 ? one : several}.`;
}

const isReduced = ({ tolerates }, { remaining }) => remaining.nodes < tolerates.nodes || remaining.racks < tolerates.racks;

/** Returns a tone, a headline and a sentence. Until `safety` is known it claims nothing. */
function judge(status, safety, troubled) {
  if (status.degradedStripes === null) {
    return ['bad', 'The cluster cannot serve requests', 'This node reaches no majority of the metadata’s voters. Start them again.'];
  }
  if (!safety) return [troubled ? 'warn' : 'idle', 'Checking the data…', 'Working out what the cluster can still lose.'];
  const { remaining, unreadableStripes, unreadableWrites } = safety;
  if (remaining.nodes < 0) {
    const what = `${count(unreadableStripes, 'stripe')} and ${count(unreadableWrites, 'small write')}`;
    return ['bad', 'Some data cannot be read', `Too little is in reach of ${what}. Bring nodes back, and wipe none.`];
  }
  if (remaining.nodes === 0) {
    return [troubled ? 'bad' : 'warn', 'All data is readable, with no margin', 'Losing one more node could put data out of reach.'];
  }
  const reduced = isReduced(status, safety);
  const headline = reduced ? 'Data is safe, with less margin' : 'All data is safe';
  return [troubled || reduced ? 'warn' : 'good', headline, `The cluster can ${troubled ? 'still ' : ''}lose ${losses(remaining)}.`];
}

function remedies(status, safety, ailing, jobs) {
  const running = jobs.filter((job) => job.state === 'running');
  if (ailing.length === 0) return status.degradedStripes > 0 && running.length === 0 && button('Scrub and repair', scrub, 'primary');
  const wanting = status.degradedStripes > 0 || (safety && isReduced(status, safety));
  const needsRecovery = (node) => wanting && !running.some((job) => job.kind === 'recover' && job.subject === node.id);
  return ailing
    .filter(needsRecovery)
    .slice(0, MOST_NAMED)
    .map((node) => button(`Recover ${node.id}`, () => recover(node), 'primary'));
}

export function verdict(status, safety, jobs) {
  const members = status.nodes.filter((node) => node.state !== 'removed');
  const down = members.filter((node) => node.state === 'down');
  const up = members.filter((node) => node.state !== 'down');
  const faulty = up.filter((node) => node.faults.length > 0);
  const [tone, headline, sentence] = judge(status, safety, down.length + faulty.length + status.degradedStripes > 0);
  const causes = [named(down, 'is down', 'are down'), named(faulty, 'has a disk fault', 'have disk faults')];
  return h(
    'section',
    { id: 'verdict', class: `card verdict ${tone}` },
    h(
      'div',
      { class: 'words' },
      icon(tone === 'idle' ? 'warn' : tone),
      h(
        'div',
        {},
        h('div', { role: 'status' }, h('h1', {}, headline), h('p', {}, [...causes, sentence].filter(Boolean).join(' '))),
        row(remedies(status, safety, [...down, ...faulty], jobs)),
      ),
    ),
    facts({
      'Nodes up': `${up.length} of ${members.length}`,
      'Degraded stripes': status.degradedStripes === null ? '?' : number(status.degradedStripes),
      Used: bytes(sum(up, (node) => node.usedBytes)),
      Free: bytes(sum(up, (node) => node.freeBytes)),
    }),
  );
}
