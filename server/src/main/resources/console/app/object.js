// The dialog of one object: its versions, and what can be done with each.

import { get, path, post, remove, url } from './api.js';
import { confirmDanger, loading, openDialog } from './dialog.js';
import { h } from './dom.js';
import { bytes, time } from './format.js';
import { reporting } from './notices.js';
import { placement } from './placement.js';
import { openShare } from './share.js';
import { badge, button, facts, muted, name, row, table } from './widgets.js';

const VERSIONS_AT_ONCE = 50;

/** A handler that has the browser itself fetch the bytes, so that they stream to disk. */
export const download = (bucket, which) =>
  reporting(async () => {
    const { ticket } = await post(path`/buckets/${bucket}/ticket`, which);
    h('a', { href: url(path`/buckets/${bucket}/object`, { ...which, ticket }), download: true }).click();
  });

function versionTable(bucket, versions, erase) {
  const line = ({ key, versionId, modified, size, latest, deleteMarker }) => [
    versionId,
    row(time(modified), latest && badge('latest', 'busy'), deleteMarker && badge('delete marker', 'idle')),
    h('code', {}, versionId),
    !deleteMarker && bytes(size),
    deleteMarker
      ? button('Remove', () => erase(versionId, 'Removing the latest delete marker brings back the version under it.'), 'small')
      : [
          button('Download', download(bucket, { key, versionId }), 'small'),
          button('Delete', () => erase(versionId, 'This version is deleted for good.'), 'small danger'),
        ],
  ];
  return table([['Written'], ['Version', 'optional'], ['Size', 'number optional'], ['Actions', 'actions']], versions.map(line));
}

export function openObject(bucket, key, onChange) {
  let versions = [];
  let older = null;

  async function load(reload) {
    const page = await get(path`/buckets/${bucket}/versions`, { prefix: key, limit: VERSIONS_AT_ONCE, ...older });
    versions = [...(older ? versions : []), ...page.objects.filter((version) => version.key === key)];
    older = null;
    const [latest] = versions;
    if (!latest) return muted('This object no longer exists.');

    const erase = (versionId, consequence) =>
      confirmDanger(['Delete ', name(key)], consequence, 'Delete', async () => {
        await remove(path`/buckets/${bucket}/object`, { key, versionId });
        onChange();
        reload();
      });
    const loadOlder = () => {
      older = page.next;
      reload();
    };
    return [
      !latest.deleteMarker && [
        facts({ Size: bytes(latest.size), Modified: time(latest.modified), Class: latest.storageClass, ETag: h('code', {}, latest.etag) }),
        row(
          button('Download', download(bucket, { key }), 'primary'),
          button('Share', () => openShare(bucket, key)),
          button('Delete', () => erase(null, 'Unless the bucket keeps versions, this cannot be undone.'), 'danger'),
        ),
      ],
      (versions.length > 1 || latest.versionId !== 'null') &&
        h(
          'section',
          { class: 'versions', 'data-key': 'versions' },
          h('h3', {}, 'Versions'),
          versionTable(bucket, versions, erase),
          page.next?.after === key && button('Older versions', loadOlder, 'small'),
        ),
      !latest.deleteMarker && h('section', { class: 'stack tight' }, h('h3', {}, 'Where its chunks lie'), placement(bucket, latest)),
    ];
  }

  openDialog(name(key), loading(load), { wide: true });
}
