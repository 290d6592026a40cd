// The list of buckets.

import { call, get, path, post, remove } from './api.js';
import { confirmDanger, loading, openDialog } from './dialog.js';
import { h } from './dom.js';
import { bytes, number, time } from './format.js';
import { folderLink } from './objects.js';
import { badge, button, card, empty, entry, field, heading, link, name, table } from './widgets.js';

function create() {
  const input = h('input', { required: true, autocapitalize: 'none', spellcheck: 'false', minlength: 3 });
  async function run() {
    await call('PUT', path`/buckets/${input.value.trim()}`);
    location.hash = folderLink(input.value.trim(), '');
  }
  openDialog('New bucket', field('Name', input), { action: { label: 'Create', run } });
}

function changeVersioning(bucket, reload) {
  const [label, status, effect] =
    bucket.versioning === 'enabled'
      ? ['Suspend versioning', 'suspended', 'New writes will keep no older version. The versions that exist stay.']
      : ['Enable versioning', 'enabled', 'Every write and delete will keep the older version. Later it can be suspended, but not turned off.'];
  const run = () => post(path`/buckets/${bucket.name}/versioning`, { status }).then(reload);
  openDialog(bucket.name, h('p', {}, effect), { action: { label, run } });
}

function line(bucket, reload) {
  const run = () => remove(path`/buckets/${bucket.name}`).then(reload);
  const askToDelete = () => confirmDanger(`Delete ${bucket.name}`, 'Only an empty bucket can be deleted. Its settings go with it.', 'Delete bucket', run);
  return [
    bucket.name,
    entry('bucket', h('a', { href: folderLink(bucket.name, '') }, name(bucket.name))),
    name(bucket.owner),
    link(badge(bucket.versioning, bucket.versioning === 'enabled' ? 'good' : 'idle'), () => changeVersioning(bucket, reload)),
    number(bucket.objects),
    bytes(bucket.bytes),
    time(bucket.created),
    button('Delete', askToDelete, 'small danger', `Delete ${bucket.name}`),
  ];
}

const COLUMNS = [
  ['Name'],
  ['Owner', 'optional'],
  ['Versioning'],
  ['Objects', 'number optional'],
  ['Size', 'number'],
  ['Created', 'number optional'],
  ['Actions', 'actions'],
];

export function bucketsPage() {
  const list = loading(async (reload) => {
    const { buckets } = await get('/buckets');
    return buckets.length > 0 ? table(COLUMNS, buckets.map((bucket) => line(bucket, reload))) : empty('There is no bucket yet.');
  });
  return h('div', { class: 'stack' }, heading(h('h1', {}, 'Buckets'), button('New bucket', create, 'primary')), card(list));
}
