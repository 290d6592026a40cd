// The first page: whether the data is safe, the racks, the traffic and the work under way.

import { get } from './api.js';
import { h, update } from './dom.js';
import { bytes, number, since } from './format.js';
import { jobList } from './jobs.js';
import { commitLog, rebalance, scrub } from './operations.js';
import { poll } from './poll.js';
import { racks } from './racks.js';
import { recordTraffic, trafficPanel } from './traffic.js';
import { verdict } from './verdict.js';
import { button, card, empty, facts, heading, muted, note } from './widgets.js';

const RECENT_JOBS = 2;
const OVERDUE_MILLIS = 5000;
const UNKNOWN = 'Not known at the moment.';

/** An answer that depends on which nodes are up is void once this changes. */
const situation = (status) => status.nodes.map((node) => `${node.id} ${node.state} ${node.faults.length}`).join();

function jobsPanel(jobs) {
  const running = jobs?.filter((job) => job.state === 'running');
  const ended = jobs?.filter((job) => job.state !== 'running');
  return card(
    heading(h('h2', {}, 'Jobs'), h('a', { href: '#jobs' }, 'All jobs')),
    jobs ? jobList([...running, ...ended.slice(0, Math.max(0, RECENT_JOBS - running.length))]) : muted(UNKNOWN),
  );
}

function logPanel(log) {
  return card(
    heading(h('h2', {}, 'Log backlog'), log?.dirtyStripes > 0 && button('Commit now', () => commitLog(log), 'small')),
    log
      ? facts({
          'Awaiting commit': bytes(log.pendingBytes),
          'Stripes to update': number(log.dirtyStripes),
          'Oldest write': log.oldest ? `${since(log.oldest)} ago` : 'None',
        })
      : muted(UNKNOWN),
  );
}

export function overviewPage(_query, signal) {
  const page = h('div', { class: 'stack' }, empty('Loading…'));
  const known = {};

  function draw() {
    const { status, safety, jobs, log, failure } = known;
    page.classList.toggle('stale', Boolean(failure));
    update(
      page,
      failure && note(`${failure.message} What you see may be out of date. Every node serves this console.`, 'bad'),
      status
        ? [
            verdict(status, safety?.situation === situation(status) ? safety : null, jobs ?? []),
            heading(h('h2', {}, 'Racks of ', status.cluster), button('Scrub', scrub), button('Rebalance', rebalance)),
            racks(status),
            h('div', { class: 'panels' }, trafficPanel(), h('div', { class: 'stack' }, jobsPanel(jobs), logPanel(log))),
          ]
        : !failure && empty('Loading…'),
    );
  }

  // Each by itself, since those that need the catalog hang when it is in trouble.
  function follow(subject, load) {
    const keep = (value, failure) => {
      known[subject] = value;
      if (subject === 'status') known.failure = failure;
      draw();
    };
    const onFailure = (failure) => keep(subject === 'status' ? known.status : null, failure);
    poll(signal, async () => keep(await load()), onFailure);
  }

  // A frozen node refuses nothing, and must not leave good news on the screen.
  function askForStatus() {
    const overdue = setTimeout(() => {
      known.failure = new Error('This node is slow to answer.');
      draw();
    }, OVERDUE_MILLIS);
    return get('/status').finally(() => clearTimeout(overdue));
  }

  const first = askForStatus();
  follow('status', () => (known.status || known.failure ? askForStatus() : first));
  follow('safety', async () => {
    const asked = situation(known.status ?? (await first));
    return { ...(await get('/safety')), situation: asked };
  });
  follow('jobs', async () => (await get('/jobs')).jobs);
  follow('log', () => get('/log'));
  follow('traffic', async () => recordTraffic(await get('/traffic'), situation(known.status ?? (await first))));
  return page;
}
