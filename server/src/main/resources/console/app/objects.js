// Browses one folder of a bucket, a page at a time.

import { get, path } from './api.js';
import { openDialog } from './dialog.js';
import { h, update } from './dom.js';
import { bytes, time } from './format.js';
import { download, openObject } from './object.js';
import { upload, uploads } from './uploads.js';
import { badge, button, card, empty, entry, field, heading, link, name, note, row, table } from './widgets.js';

const PAGE = 100;
const COLUMNS = [['Name'], ['Size', 'number'], ['Class', 'optional'], ['Modified', 'number optional'], ['Actions', 'actions']];

export const folderLink = (bucket, prefix) => `#buckets?${new URLSearchParams({ bucket, prefix })}`;

function crumbs(bucket, prefix) {
  const folders = prefix.split('/').slice(0, -1);
  const crumb = (label, depth) => [
    h('span', { class: 'slash' }, '/'),
    depth === folders.length ? name(label) : h('a', { href: folderLink(bucket, folders.slice(0, depth).map((each) => `${each}/`).join('')) }, name(label)),
  ];
  return h('h1', { class: 'crumbs' }, h('a', { href: '#buckets' }, 'Buckets'), [bucket, ...folders].map(crumb));
}

function newFolder(bucket, prefix) {
  const input = h('input', { required: true });
  const run = async () => location.assign(folderLink(bucket, `${prefix}${input.value.replace(/\/+$/, '')}/`));
  const hint = h('p', { class: 'muted' }, 'A folder is a prefix of keys. It lasts once something is uploaded into it.');
  openDialog('New folder', [field('Name', input), hint], { action: { label: 'Open', run } });
}

function acceptDrops(element, take) {
  element.ondragover = (event) => {
    event.preventDefault();
    element.classList.add('dropping');
  };
  element.ondragleave = () => element.classList.remove('dropping');
  element.ondrop = (event) => {
    event.preventDefault();
    element.classList.remove('dropping');
    take([...event.dataTransfer.items].filter((item) => item.kind === 'file' && !item.webkitGetAsEntry()?.isDirectory).map((item) => item.getAsFile()));
  };
}

export function objectsPage(query, signal) {
  const bucket = query.get('bucket');
  const prefix = (query.get('prefix') ?? '').replace(/[^/]*$/, '');
  const list = card(empty('Loading…'));
  const search = h('input', { type: 'search', placeholder: 'Name starts with…', 'aria-label': 'Name starts with', oninput: () => load([]) });
  const deleted = h('input', { type: 'checkbox', onchange: () => load([]) });
  let trail = [];
  let latest = 0;

  const folderLine = (folder) => [folder, entry('folder', h('a', { href: folderLink(bucket, folder) }, name(folder.slice(prefix.length)))), '', '', '', ''];

  const objectLine = (object) => [
    object.key,
    entry(
      'file',
      link(name(object.key.slice(prefix.length) || '(this folder’s marker)'), () => openObject(bucket, object.key, () => load(trail))),
      object.deleteMarker && badge('deleted', 'idle'),
    ),
    !object.deleteMarker && bytes(object.size),
    !object.deleteMarker && object.storageClass,
    time(object.modified),
    !object.deleteMarker && button('Download', download(bucket, { key: object.key }), 'small', `Download ${object.key}`),
  ];

  function show({ prefixes, objects, next }) {
    const lines = [...prefixes.map(folderLine), ...objects.filter((object) => object.latest).map(objectLine)];
    return [
      lines.length > 0 ? table(COLUMNS, lines) : empty(search.value || next ? 'Nothing on this page matches.' : 'Nothing is here yet. Drop files, or choose Upload.'),
      (next || trail.length > 0) &&
        row(
          trail.length > 0 && button('Previous', () => load(trail.slice(0, -1))),
          // Only each key's latest version is shown, so its older ones are skipped.
          next && button('Next', () => load([...trail, next.after])),
        ),
    ];
  }

  /** `starts` has, for each page after the first up to the wanted one, the key that it follows. */
  async function load(starts) {
    const mine = ++latest;
    trail = starts;
    const route = path`/buckets/${bucket}/${deleted.checked ? 'versions' : 'objects'}`;
    const content = await get(route, { prefix: prefix + search.value, delimiter: '/', limit: PAGE, after: starts.at(-1) })
      .then(show, (failure) => note(failure.message, 'bad'));
    if (mine === latest) update(list, content);
  }

  const take = (files) => upload(bucket, prefix, files);
  const picker = h('input', { type: 'file', multiple: true, hidden: true });
  picker.onchange = () => {
    take([...picker.files]);
    picker.value = '';
  };
  acceptDrops(list, take);
  uploads.addEventListener('stored', () => load(trail), { signal });
  load([]);
  return h(
    'div',
    { class: 'stack' },
    heading(crumbs(bucket, prefix), button('New folder', () => newFolder(bucket, prefix)), button('Upload', () => picker.click(), 'primary'), picker),
    heading(search, h('label', { class: 'inline' }, deleted, 'Show deleted')),
    list,
  );
}
