// Makes a link with which anyone can download one object for a while.

import { path, post } from './api.js';
import { openDialog } from './dialog.js';
import { h } from './dom.js';
import { time } from './format.js';
import { copyable, field, muted, name } from './widgets.js';

const ENDPOINT = 'rackweave.endpoint';
const LIFETIMES = { '1h': '1 hour', '1d': '1 day', '7d': '7 days' };

export function openShare(bucket, key) {
  const expires = h('select', {}, Object.entries(LIFETIMES).map(([value, label]) => h('option', { value }, label)));
  const endpoint = h('input', { type: 'url', placeholder: 'https://s3.example.com', value: localStorage.getItem(ENDPOINT) });

  async function run() {
    const link = await post(path`/buckets/${bucket}/share`, { key, expires: expires.value, endpoint: endpoint.value || null });
    localStorage.setItem(ENDPOINT, endpoint.value);
    openDialog(['Link to ', name(key)], [
      h('div', { class: 'stack tight' }, copyable('Link', link.url)),
      muted(`Anyone who has it can download the object until ${time(link.expires)}.`),
    ]);
  }

  const content = [field('Valid for', expires), field('S3 address, if not this node’s', endpoint)];
  openDialog(['Share ', name(key)], content, { action: { label: 'Create link', run } });
}
