// Background jobs: their progress, and the buttons that steer them.

import { get, path, post } from './api.js';
import { confirmDanger, openDialog } from './dialog.js';
import { h, update } from './dom.js';
import { bytes, count, duration, rate, since } from './format.js';
import { reporting } from './notices.js';
import { rateInput, rebalance, scrub } from './operations.js';
import { poll, refresh } from './poll.js';
import { badge, bar, button, card, empty, field, heading, muted, name, note, row } from './widgets.js';

const TONES = { running: 'busy', paused: 'warn', done: 'good', failed: 'bad', cancelled: 'idle' };

const titleOf = (job) => `${job.kind[0].toUpperCase()}${job.kind.slice(1)} ${job.subject}`.trim();

function controls(job) {
  const steer = (verb, query) => post(path`/jobs/${job.job}/${verb}`, query).then(refresh);
  const control = (label, onclick) => button(label, onclick, 'small', `${label} job ${job.job}`);
  const limit = () => {
    const input = rateInput({ required: true });
    const action = { label: 'Set limit', run: () => steer('throttle', { rate: input.value.trim() }) };
    openDialog(titleOf(job), field('Speed limit', input), { action });
  };
  return [
    control(job.paused ? 'Resume' : 'Pause', reporting(() => steer(job.paused ? 'resume' : 'pause'))),
    control('Limit', limit),
    control('Stop', () => confirmDanger(titleOf(job), 'What the job has finished stays. The rest is not done.', 'Stop job', () => steer('cancel'))),
  ];
}

function progress(job) {
  const running = job.state === 'running';
  return [
    `${bytes(job.bytesDone)} of ${bytes(job.bytesTotal)}`,
    `${bytes(job.crossRackBytes)} across racks`,
    running && job.bytesPerSecond > 0 && rate(job.bytesPerSecond),
    running && job.throttle && `limit ${rate(job.throttle)}`,
    running ? job.secondsLeft !== null && `${duration(job.secondsLeft)} left` : `ended ${since(job.ended)} ago`,
  ]
    .filter(Boolean)
    .join(' · ');
}

function jobItem(job) {
  const state = job.state === 'running' && job.paused ? 'paused' : job.state;
  return h(
    'article',
    { class: 'job', 'data-key': job.job },
    heading(
      row(h('strong', {}, titleOf(job)), badge(state, TONES[state]), muted(`job ${job.job}`, job.automatic && ', automatic')),
      job.state === 'running' && controls(job),
    ),
    bar(state === 'done' ? 1 : job.bytesDone / job.bytesTotal, titleOf(job), TONES[state]),
    h('p', { class: 'muted' }, progress(job)),
    job.message && h('p', { class: state === 'failed' && 'error' }, job.message),
    job.affectedStripes > 0 &&
      h('p', {}, `${count(job.affectedStripes, 'stripe')} affected. `, job.affectedObjects.map((key, at) => [at > 0 && ', ', name(key)])),
  );
}

export const jobList = (jobs) => (jobs.length > 0 ? h('div', {}, jobs.map(jobItem)) : empty('No job has run yet.'));

export function jobsPage(_query, signal) {
  const list = card(empty('Loading…'));
  poll(
    signal,
    async () => update(list, jobList((await get('/jobs')).jobs)),
    (failure) => update(list, note(failure.message, 'bad')),
  );
  return h(
    'div',
    { class: 'stack' },
    heading(h('h1', {}, 'Jobs'), button('Scrub', scrub), button('Rebalance', rebalance)),
    list,
    h('p', { class: 'muted' }, 'To recover or drain a node, choose it in the ', h('a', { href: '#overview' }, 'overview'), '.'),
  );
}
