// The page of users and of the keys that encrypt objects.

import { get, post } from './api.js';
import { loading, openDialog } from './dialog.js';
import { h } from './dom.js';
import { time } from './format.js';
import { openUser, showSecret } from './user.js';
import { badge, button, card, empty, entry, field, heading, link, muted, name, table } from './widgets.js';

function createUser(reload) {
  const user = h('input', { required: true, autocapitalize: 'none' });
  const email = h('input', { type: 'email' });
  async function run() {
    showSecret(await post('/users', {}, { name: user.value.trim(), email: email.value || undefined }));
    reload();
  }
  openDialog('New user', [field('Name', user), field('E-mail, if grants should name it', email)], { action: { label: 'Create', run } });
}

async function users(reload) {
  const line = (user) => [
    user.name,
    entry('user', link(name(user.name), () => openUser(user.name, reload))),
    name(user.email ?? ''),
    user.keys.length > 0 ? user.keys.map((key) => h('div', {}, h('code', {}, key.accessKey))) : muted('None'),
    user.hasPolicy && badge('has a policy', 'busy'),
  ];
  const columns = [['Name'], ['E-mail', 'optional'], ['Access keys'], ['Policy', 'optional']];
  return [
    heading(h('h1', {}, 'Users'), button('New user', () => createUser(reload), 'primary')),
    card(table(columns, (await get('/users')).users.map(line))),
  ];
}

function createKey(reload) {
  const input = h('input', { required: true, autocapitalize: 'none' });
  const run = () => post('/keys', {}, { name: input.value.trim() }).then(reload);
  openDialog('New encryption key', field('Name', input), { action: { label: 'Create', run } });
}

async function encryptionKeys(reload) {
  const { master, keys } = await get('/keys');
  const line = (key) => [key.name, entry('key', name(key.name)), time(key.created)];
  return [
    heading(h('h2', {}, 'Encryption keys'), button('New key', () => createKey(reload))),
    card(
      keys.length > 0 ? table([['Name'], ['Created', 'number']], keys.map(line)) : empty('There is no key yet for SSE-KMS requests to name.'),
      muted(`The master key is at version ${master.version}, made ${time(master.created)}.`),
    ),
  ];
}

export const usersPage = () => h('div', { class: 'stack' }, loading(users), loading(encryptionKeys));
