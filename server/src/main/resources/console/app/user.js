// The dialog of one user: access keys, buckets and policy.

import { call, get, path, post, remove } from './api.js';
import { confirmDanger, loading, openDialog } from './dialog.js';
import { h } from './dom.js';
import { time } from './format.js';
import { folderLink } from './objects.js';
import { button, copyable, field, muted, name, note, row, table } from './widgets.js';

export function showSecret(created) {
  openDialog(['Key of ', name(created.name)], [
    note('Copy the secret key now. It is not shown again.', 'warn'),
    h('div', { class: 'stack tight' }, copyable('Access key', created.accessKey), copyable('Secret key', created.secretKey)),
  ]);
}

function editPolicy(route, policy, changed) {
  const text = h('textarea', { rows: 14, spellcheck: 'false' }, policy);
  const run = () => (text.value.trim() ? call('PUT', `${route}/policy`, {}, text.value) : remove(`${route}/policy`)).then(changed);
  openDialog('Policy', field('An IAM policy in JSON, or nothing to have none', text), { action: { label: 'Save', run }, wide: true });
}

function addKey(route, changed) {
  const run = () => post(`${route}/keys`, {}, {}).then(showSecret).then(changed);
  openDialog('New access key', h('p', {}, 'The user’s other keys go on working.'), { action: { label: 'Create', run } });
}

function keyTable(user, route, changed) {
  const revoke = (key) => () =>
    confirmDanger(`Revoke ${key}`, 'Clients that use this key are refused from now on.', 'Revoke', () =>
      remove(route + path`/keys/${key}`).then(changed),
    );
  const line = ({ accessKey, created }) => [
    accessKey,
    h('code', {}, accessKey),
    created && time(created),
    user.name !== 'root' && button('Revoke', revoke(accessKey), 'small danger', `Revoke ${accessKey}`),
  ];
  return table([['Access key'], ['Created', 'number optional'], ['Actions', 'actions']], user.keys.map(line));
}

export function openUser(userName, onChange) {
  const route = path`/users/${userName}`;
  const askToDelete = () =>
    confirmDanger(['Delete ', name(userName)], 'The user’s keys stop working at once.', 'Delete user', async () => {
      await remove(route);
      dialog.close();
      onChange();
    });

  async function load(reload) {
    const user = await get(route);
    const changed = () => Promise.all([reload(), onChange()]);
    return [
      user.keys.length > 0 ? keyTable(user, route, changed) : muted('This user has no access key.'),
      user.buckets.length > 0 && row(muted('Owns'), user.buckets.map((bucket) => h('a', { href: folderLink(bucket, '') }, bucket))),
      user.name === 'root'
        ? muted('Root’s key comes from the nodes’ environment.')
        : row(
            button('New access key', () => addKey(route, changed)),
            button(user.policy ? 'Edit policy' : 'Add policy', () => editPolicy(route, user.policy, changed)),
            button('Delete user', askToDelete, 'danger'),
          ),
    ];
  }

  const dialog = openDialog(name(userName), loading(load));
}
